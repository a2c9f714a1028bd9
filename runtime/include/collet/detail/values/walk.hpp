// What lets an operation on a value of any depth run in bounded stack.
//
// A value can only be deep through boxes and collections. They count the levels, and at `max_walk_depth` one
// of them goes on from a work list: it does its own part, and each part that is reached as deep again is
// postponed until that has returned. A postponed part lies in the value, which is lent, so it stays in place.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

inline constexpr unsigned max_walk_depth = 64;

/// Whether a `T` may own boxes or collections, so that its level has to be counted.
template <class T>
inline constexpr bool may_nest = !std::is_trivially_copyable_v<T> && !std::is_same_v<T, String>;

class Walk {
protected:
  struct WorkList;

  bool is_deep() const { return depth_ == max_walk_depth; }

  unsigned depth_ = 0;
  WorkList* work_list_ = nullptr;
};

/// Decides equality and order. A postponed pair counts as equal until its turn comes.
class Comparer : Walk {
public:
  /// Among the keys of a map, a NaN equals a NaN.
  explicit Comparer(bool compares_keys = false) : compares_keys_(compares_keys) {}

  template <class T> bool equal(const T& left, const T& right);
  /// Negative, zero or positive. The order is total: NaN comes after every other float.
  template <class T> int compare(const T& left, const T& right);

  /// The same, for the contents of a box or a collection.
  template <class T> bool equal_within(const T& left, const T& right) {
    if constexpr (may_nest<T>)
      return descend(&differs<T>, &left, &right) == 0;
    else
      return equal(left, right);
  }
  template <class T> bool equal_keys_within(const T& left, const T& right) {
    const bool outer = std::exchange(compares_keys_, true);
    const bool same = equal_within(left, right);
    compares_keys_ = outer;
    return same;
  }
  template <class T> int compare_within(const T& left, const T& right) {
    if constexpr (may_nest<T>)
      return descend(&order<T>, &left, &right);
    else
      return compare(left, right);
  }

  /// Gives zero if the two are equal.
  using Step = int (*)(Comparer& walk, const void* left, const void* right);
  template <class T> static int differs(Comparer& walk, const void* left, const void* right) {
    return !walk.equal(*static_cast<const T*>(left), *static_cast<const T*>(right));
  }
  template <class T> static int order(Comparer& walk, const void* left, const void* right) {
    return walk.compare(*static_cast<const T*>(left), *static_cast<const T*>(right));
  }

private:
  int descend(Step step, const void* left, const void* right) {
    if (is_deep()) [[unlikely]]
      return from_work_list(step, left, right);
    ++depth_;
    const int result = step(*this, left, right);
    --depth_;
    return result;
  }
  [[gnu::cold]] int from_work_list(Step step, const void* left, const void* right);

  bool compares_keys_;
};

/// Makes clones. A postponed part is in its empty state until its turn comes.
class Cloner : Walk {
public:
  template <class T> T clone(const T& original);

  /// For the contents of a box or a collection: what `begin` gives is put where it will stay, and is then
  /// passed to `complete`.
  template <class T> T begin(const T& original) {
    if (may_nest<T> && is_deep()) [[unlikely]]
      return T{};
    const Level level(*this);
    return clone(original);
  }
  template <class T> void complete([[maybe_unused]] T& copy, [[maybe_unused]] const T& original) {
    if constexpr (may_nest<T>)
      if (is_deep()) [[unlikely]]
        from_work_list(&fill<T>, &copy, &original);
  }

  using Step = void (*)(Cloner& walk, void* copy, const void* original);

private:
  struct Level {
    Cloner& walk;

    explicit Level(Cloner& entered) : walk(entered) { ++walk.depth_; }
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level() { --walk.depth_; }
  };

  template <class T> static void fill(Cloner& walk, void* copy, const void* original) {
    *static_cast<T*>(copy) = walk.clone(*static_cast<const T*>(original));
  }
  [[gnu::cold]] void from_work_list(Step step, void* copy, const void* original);
};

} // namespace collet::detail
