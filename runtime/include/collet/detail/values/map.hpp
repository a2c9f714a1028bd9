// Hash maps and sets that iterate in insertion order.
#pragma once

#include "collet/detail/values/map_index.hpp"

namespace collet::detail {

[[noreturn, gnu::cold]] void panic_missing_key(Show show, const void* key, Site site);

template <class Key, class Value> class Map {
public:
  using Entry = Tuple<Key, Value>;

  usize len() const { return index_.len(); }
  bool contains(const Key& key) const { return find(key) != nullptr; }
  const Value* find(const Key& key) const {
    const usize position = position_of(key, MapIndex::hash_of(key));
    return position == MapIndex::missing ? nullptr : &slot(position).item1;
  }
  Maybe<Value> get(const Key& key) const {
    const Value* value = find(key);
    return value == nullptr ? Maybe<Value>{} : Maybe<Value>::some(detail::clone(*value));
  }
  Value& at(const Key& key, Site site) { return slot(required_position(key, site)).item1; }
  const Value& at(const Key& key, Site site) const { return slot(required_position(key, site)).item1; }

  Entry& slot(usize position) { return entries_.slot(position); }
  const Entry& slot(usize position) const { return entries_.slot(position); }
  usize slot_end() const { return index_.end(); }
  usize next_slot(usize position) const { return index_.next(position); }

  void reserve(usize extra) {
    entries_.reserve(extra);
    index_.reserve(extra);
  }
  /// Gives back the value that it replaces. A key that is present keeps its place in the order.
  Maybe<Value> insert(Key key, Value value) {
    const u32 hash = MapIndex::hash_of(key);
    const usize position = position_of(key, hash);
    if (position != MapIndex::missing)
      return Maybe<Value>::some(std::exchange(slot(position).item1, std::move(value)));
    append(hash, std::move(key), std::move(value));
    return {};
  }
  /// A view of the key's value, which is `initial` if the key is new.
  View<Value> entry(Key key, Value initial) {
    const u32 hash = MapIndex::hash_of(key);
    usize position = position_of(key, hash);
    if (position == MapIndex::missing) position = append(hash, std::move(key), std::move(initial));
    return {&slot(position).item1, 1};
  }

  Maybe<Value> remove(const Key& key) {
    const usize position = position_of(key, MapIndex::hash_of(key));
    if (position == MapIndex::missing) return {};
    return Maybe<Value>::some(remove_at(position).item1);
  }
  Maybe<Entry> pop_first() {
    return len() == 0 ? Maybe<Entry>{} : Maybe<Entry>::some(remove_at(next_slot(0)));
  }
  /// Removes the entries that `kept` rejects. It has a flag for each, in order, or for the first few.
  void retain(View<const bool> kept) {
    usize position = next_slot(0);
    for (const bool keep : kept) {
      if (!keep) vacate(position);
      position = next_slot(position + 1);
    }
    if (index_.is_mostly_gaps()) compact();
  }
  void clear() { *this = Map(); }
  Vec<Entry> drain() {
    compact();
    index_ = MapIndex();
    return std::move(entries_);
  }

  /// The order of the entries makes no difference to equality, nor to the hash.
  bool equals(const Map& other) const {
    if (len() != other.len()) return false;
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1)) {
      const Value* value = other.find(slot(position).item0);
      if (value == nullptr || !detail::equal(*value, slot(position).item1)) return false;
    }
    return true;
  }
  /// By length, then by the least entry that one has and the other lacks.
  int compare(const Map& other) const {
    if (len() != other.len()) return detail::compare(len(), other.len());
    const Entry* ours = least_entry_not_in(other);
    const Entry* theirs = other.least_entry_not_in(*this);
    return ours == nullptr || theirs == nullptr ? 0 : detail::compare(*ours, *theirs);
  }
  void hash(Hasher& hasher) const {
    u64 sum = 0;
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1))
      sum += detail::hash(slot(position));
    hasher.add(sum);
  }
  void show(Printer& printer) const { show_entries(printer, true); }
  Map clone() const {
    Map copy;
    copy.entries_ = Vec<Entry>::with_capacity(slot_end());
    for (usize position = 0; position != slot_end(); ++position)
      copy.entries_.push(index_.is_live(position) ? detail::clone(slot(position)) : Entry{});
    copy.index_ = index_.clone();
    return copy;
  }

  void show_entries(Printer& printer, bool with_values) const {
    printer.open("{");
    usize shown = 0;
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1)) {
      printer.item(shown++);
      detail::show(printer, slot(position).item0);
      if (!with_values) continue;
      printer.write(": ");
      detail::show(printer, slot(position).item1);
    }
    printer.close("}");
  }

private:
  usize position_of(const Key& key, u32 hash) const {
    return index_.find(hash, [&](usize position) { return detail::equal(slot(position).item0, key); });
  }
  usize required_position(const Key& key, Site site) const {
    const usize position = position_of(key, MapIndex::hash_of(key));
    if (position == MapIndex::missing) panic_missing_key(&show_erased<Key>, &key, site);
    return position;
  }
  const Entry* least_entry_not_in(const Map& other) const {
    const Entry* least = nullptr;
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1)) {
      const Entry& entry = slot(position);
      const Value* value = other.find(entry.item0);
      if (value != nullptr && detail::equal(*value, entry.item1)) continue;
      if (least == nullptr || detail::compare(entry, *least) < 0) least = &entry;
    }
    return least;
  }

  usize append(u32 hash, Key&& key, Value&& value) {
    entries_.push({std::move(key), std::move(value)});
    index_.add(hash);
    return entries_.len() - 1;
  }
  Entry vacate(usize position) {
    index_.remove(position);
    return detail::take(slot(position));
  }
  Entry remove_at(usize position) {
    Entry removed = vacate(position);
    if (index_.is_mostly_gaps()) compact();
    return removed;
  }
  void compact() {
    usize kept = 0;
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1), ++kept)
      if (position != kept) slot(kept) = std::move(slot(position));
    entries_.truncate(kept);
    index_.compact();
  }

  /// By position. A gap holds an empty entry.
  Vec<Entry> entries_;
  MapIndex index_;
};

template <class T> struct Set {
  Map<T, Unit> members;

  usize len() const { return members.len(); }
  bool insert(T value) { return !members.insert(std::move(value), {}).is_some(); }
  bool remove(const T& value) { return members.remove(value).is_some(); }
  T& slot(usize position) { return members.slot(position).item0; }
  const T& slot(usize position) const { return members.slot(position).item0; }
  usize slot_end() const { return members.slot_end(); }
  usize next_slot(usize position) const { return members.next_slot(position); }

  bool equals(const Set& other) const { return members.equals(other.members); }
  int compare(const Set& other) const { return members.compare(other.members); }
  void hash(Hasher& hasher) const { members.hash(hasher); }
  void show(Printer& printer) const { members.show_entries(printer, false); }
  Set clone() const { return {members.clone()}; }
};

} // namespace collet::detail
