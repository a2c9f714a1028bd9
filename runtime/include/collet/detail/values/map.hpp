// Hash maps and sets that iterate in insertion order.
#pragma once

#include "collet/detail/values/map_index.hpp"
#include "collet/detail/values/sort.hpp"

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
  /// The positions of the keys that `other` has too, in order. It walks the smaller map.
  Vec<usize> positions_shared_with(const Map& other) const {
    const bool is_smaller = len() <= other.len();
    const Map& walked = is_smaller ? *this : other;
    Vec<usize> positions;
    for (usize each = walked.next_slot(0); each != walked.slot_end(); each = walked.next_slot(each + 1)) {
      const usize found =
          (is_smaller ? other : *this).position_of(walked.slot(each).item0, walked.index_.hash_at(each));
      if (found != MapIndex::missing) positions.push(is_smaller ? each : found);
    }
    if (!is_smaller) detail::sort(view_mut(positions));
    return positions;
  }

  void remove_positions(const Vec<usize>& positions) {
    for (const usize position : positions) vacate(position);
    if (index_.is_mostly_gaps()) compact();
  }

  void clear() { *this = Map(); }
  Vec<Entry> drain() {
    compact();
    index_ = MapIndex();
    return std::move(entries_);
  }

  /// The order of the entries makes no difference to equality, to order, nor to the hash.
  bool equals(const Map& other, Comparer& walk) const {
    if (len() != other.len()) return false;
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1)) {
      const Entry& ours = slot(position);
      const Entry* theirs = other.only_candidate(ours.item0, index_.hash_at(position));
      if (theirs == nullptr || !walk.equal_keys_within(ours.item0, theirs->item0) ||
          !walk.equal_within(ours.item1, theirs->item1))
        return false;
    }
    return true;
  }
  /// By length, then entry by entry in the order of the keys.
  int compare(const Map& other, Comparer& walk) const {
    if (len() != other.len()) return walk.compare(len(), other.len());
    const Vec<const Entry*> ours = sorted_entries();
    const Vec<const Entry*> theirs = other.sorted_entries();
    for (usize index = 0; index < len(); ++index)
      if (const int order = walk.compare_within(*ours.slot(index), *theirs.slot(index))) return order;
    return 0;
  }
  void hash(Hasher& hasher) const {
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1))
      hasher.hash_entry(index_.hash_at(position), slot(position).item1);
    hasher.add(len());
  }
  void show(Printer& printer) const { show_entries(printer, true); }
  Map clone(Cloner& walk) const {
    Map copy;
    copy.entries_ = entries_.clone(walk);
    copy.index_ = index_.clone();
    return copy;
  }

  void show_entries(Printer& printer, bool with_values) const {
    printer.open("{");
    usize shown = 0;
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1)) {
      printer.item(shown++);
      printer.show_within(slot(position).item0);
      if (!with_values) continue;
      printer.write(": ");
      printer.show_within(slot(position).item1);
    }
    printer.close("}");
  }

private:
  usize position_of(const Key& key, u32 hash) const {
    return index_.find(hash, [&](usize position) { return Comparer(true).equal(slot(position).item0, key); });
  }
  usize required_position(const Key& key, Site site) const {
    const usize position = position_of(key, MapIndex::hash_of(key));
    if (position == MapIndex::missing) panic_missing_key(&Printer::show_erased<Key>, &key, site);
    return position;
  }
  /// The one entry whose key may equal `key`. Keys are compared only if several have that hash, so that a
  /// walk through sets of sets can leave the comparison to its work list.
  const Entry* only_candidate(const Key& key, u32 hash) const {
    usize first = MapIndex::missing;
    const usize second = index_.find(
        hash, [&](usize position) { return std::exchange(first, position) != MapIndex::missing; });
    const usize position = second == MapIndex::missing ? first : position_of(key, hash);
    return position == MapIndex::missing ? nullptr : &slot(position);
  }
  Vec<const Entry*> sorted_entries() const {
    Vec<const Entry*> sorted = Vec<const Entry*>::with_capacity(len());
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1))
      sorted.push(&slot(position));
    detail::stable_sort(view_mut(sorted), [](const Entry* left, const Entry* right) {
      return detail::compare(left->item0, right->item0) < 0;
    });
    return sorted;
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

  void insert_all(const Set& other) {
    for (usize position = other.next_slot(0); position != other.slot_end();
         position = other.next_slot(position + 1))
      insert(detail::clone(other.slot(position)));
  }
  void remove_all(const Set& other) {
    members.remove_positions(members.positions_shared_with(other.members));
  }

  Set united(const Set& other) const {
    Set all = detail::clone(*this);
    all.insert_all(other);
    return all;
  }
  Set intersection(const Set& other) const {
    Set shared;
    for (const usize position : members.positions_shared_with(other.members))
      shared.insert(detail::clone(slot(position)));
    return shared;
  }
  Set difference(const Set& other) const {
    Set rest;
    for (usize position = next_slot(0); position != slot_end(); position = next_slot(position + 1))
      if (!other.members.contains(slot(position))) rest.insert(detail::clone(slot(position)));
    return rest;
  }
  T& slot(usize position) { return members.slot(position).item0; }
  const T& slot(usize position) const { return members.slot(position).item0; }
  usize slot_end() const { return members.slot_end(); }
  usize next_slot(usize position) const { return members.next_slot(position); }

  bool equals(const Set& other, Comparer& walk) const { return members.equals(other.members, walk); }
  int compare(const Set& other, Comparer& walk) const { return members.compare(other.members, walk); }
  void hash(Hasher& hasher) const { members.hash(hasher); }
  void show(Printer& printer) const { members.show_entries(printer, false); }
  Set clone(Cloner& walk) const { return {members.clone(walk)}; }
};

} // namespace collet::detail
