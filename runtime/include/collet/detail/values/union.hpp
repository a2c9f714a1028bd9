// A tagged union. Nothing here recurses or folds over many variants, since there may be thousands.
#pragma once

#include "collet/detail/values/structure.hpp"

namespace collet::detail {

template <usize Count> constexpr usize largest(const usize (&values)[Count]) {
  usize most = 0;
  for (const usize value : values) most = value > most ? value : most;
  return most;
}

// These stand outside `Union`, or the name of each would spell out every variant.
namespace variant_operations {

struct Copy {
  template <class V> static void run(void* to, const void* from) { new (to) V(*static_cast<const V*>(from)); }
};
struct Move {
  template <class V> static void run(void* to, void* from) { new (to) V(std::move(*static_cast<V*>(from))); }
};
struct Clone {
  template <class V> static void run(Cloner* walk, void* to, const void* from) {
    new (to) V(walk->clone(*static_cast<const V*>(from)));
  }
};
struct Drop {
  template <class V> static void run(void* value) { static_cast<V*>(value)->~V(); }
};
struct Equal {
  template <class V> static void run(Comparer* walk, bool* same, const void* left, const void* right) {
    *same = walk->equal(*static_cast<const V*>(left), *static_cast<const V*>(right));
  }
};
struct Compare {
  template <class V> static void run(Comparer* walk, int* order, const void* left, const void* right) {
    *order = walk->compare(*static_cast<const V*>(left), *static_cast<const V*>(right));
  }
};
struct Hash {
  template <class V> static void run(Hasher* hasher, const void* value) {
    hasher->hash(*static_cast<const V*>(value));
  }
};
struct Print {
  template <class V> static void run(Printer* printer, const void* value) {
    printer->show(*static_cast<const V*>(value));
  }
};

} // namespace variant_operations

/// Each variant has `static constexpr unsigned tag`, its position. The empty state holds no variant.
template <class... Variants> class Union {
  static constexpr unsigned count = sizeof...(Variants);
  static constexpr bool trivial = largest({usize{0}, usize{!__is_trivially_copyable(Variants)}...}) == 0;
  static constexpr bool copyable =
      largest({usize{0}, usize{!__is_constructible(Variants, const Variants&)}...}) == 0;
  using Tag = std::conditional_t<(count < 0xFF), u8, u32>;

public:
  Union() noexcept = default;

  template <class Variant>
    requires(Variant::tag < count)
  Union(Variant variant) noexcept : tag_(Variant::tag) {
    new (storage_) Variant(std::move(variant));
  }

  Union(const Union&)
    requires trivial&& copyable
  = default;
  Union(Union&&)
    requires trivial
  = default;
  Union& operator=(const Union&)
    requires trivial&& copyable
  = default;
  Union& operator=(Union&&)
    requires trivial
  = default;
  ~Union()
    requires trivial
  = default;

  Union(const Union& other)
    requires(!trivial) && copyable
      : tag_(other.tag_) {
    dispatch<variant_operations::Copy>(storage_, other.storage_);
  }
  Union(Union&& other) noexcept : tag_(other.tag_) {
    dispatch<variant_operations::Move>(storage_, other.storage_);
  }
  Union& operator=(const Union& other)
    requires(!trivial) && copyable
  {
    return *this = Union(other);
  }
  Union& operator=(Union&& other) noexcept {
    // `other` may be owned by this union's present variant.
    Union incoming(std::move(other));
    dispatch<variant_operations::Drop>(storage_);
    tag_ = incoming.tag_;
    dispatch<variant_operations::Move>(storage_, incoming.storage_);
    return *this;
  }
  ~Union() { dispatch<variant_operations::Drop>(storage_); }

  /// The position of the variant that is held.
  unsigned index() const { return tag_; }
  template <class Variant> bool is() const { return tag_ == Variant::tag; }
  template <class Variant> Variant& as() { return *static_cast<Variant*>(address()); }
  template <class Variant> const Variant& as() const { return *static_cast<const Variant*>(address()); }

  bool equals(const Union& other, Comparer& walk) const {
    bool same = tag_ == other.tag_;
    if (same) dispatch<variant_operations::Equal>(&walk, &same, storage_, other.storage_);
    return same;
  }
  int compare(const Union& other, Comparer& walk) const {
    int order = walk.compare(tag_, other.tag_);
    if (order == 0) dispatch<variant_operations::Compare>(&walk, &order, storage_, other.storage_);
    return order;
  }
  void hash(Hasher& hasher) const {
    hasher.add(tag_);
    dispatch<variant_operations::Hash>(&hasher, storage_);
  }
  void show(Printer& printer) const { dispatch<variant_operations::Print>(&printer, storage_); }
  /// This union is empty.
  void clone_from(const Union& other, Cloner& walk) {
    other.dispatch<variant_operations::Clone>(&walk, storage_, other.storage_);
    tag_ = other.tag_;
  }

private:
  /// A few variants get branches, which can be inlined; many get a table.
  template <class Operation, class... Arguments>
  void dispatch([[maybe_unused]] Arguments... arguments) const {
    if constexpr (count <= 12) {
      (void)((tag_ == Variants::tag && (Operation::template run<Variants>(arguments...), true)) || ...);
    } else {
      // Variants without fields differ only in how they print, so otherwise they share their code.
      constexpr bool shared = !std::is_same_v<Operation, variant_operations::Print>;
      static constexpr decltype(&Operation::template run<Unit>) table[] = {
          &Operation::template run<std::conditional_t<shared&& __is_empty(Variants), Unit, Variants>>...};
      if (tag_ < count) table[tag_](arguments...);
    }
  }

  void* address() { return storage_; }
  const void* address() const { return storage_; }

  alignas(largest({usize{1},
                   alignof(Variants)...})) unsigned char storage_[largest({usize{1}, sizeof(Variants)...})]{};
  Tag tag_ = count;
};

} // namespace collet::detail
