// `Atomic` and `Mutex`: counted cells whose copies refer to the same value.
#pragma once

#include "collet/detail/values/memory.hpp"
#include "collet/detail/values/structure.hpp"

namespace collet::detail {

/// A counted reference. Two are equal if they refer to the same cell.
class SharedCell {
public:
  SharedCell() noexcept = default;
  SharedCell(const SharedCell& other) noexcept : cell_(other.cell_) {
    if (cell_ != nullptr) cell_->retain();
  }
  SharedCell(SharedCell&& other) noexcept : cell_(std::exchange(other.cell_, nullptr)) {}
  SharedCell& operator=(SharedCell other) noexcept {
    swap_values(cell_, other.cell_);
    return *this;
  }
  ~SharedCell() {
    if (cell_ != nullptr) cell_->release();
  }

  const void* identity() const { return cell_; }

protected:
  template <class Content> void create(Content initial) {
    cell_ = &CountedValue<Content>::make(std::move(initial))->counted;
  }
  template <class Content> Content& content() const {
    return static_cast<CountedValue<Content>*>(static_cast<void*>(cell_))->value;
  }

private:
  Counted* cell_ = nullptr;
};

class Atomic : public SharedCell {
public:
  static constexpr const char* type_name = "<Atomic>";

  static Atomic make(i64 value);

  i64 load() const noexcept { return __atomic_load_n(&content<i64>(), __ATOMIC_SEQ_CST); }
  void store(i64 value) const noexcept { __atomic_store_n(&content<i64>(), value, __ATOMIC_SEQ_CST); }
  i64 add(i64 amount, Site site) const;
  i64 max(i64 value) const noexcept;
  bool compare_exchange(i64 expected, i64 desired) const noexcept { return replace(expected, desired); }

private:
  bool replace(i64& expected, i64 desired) const noexcept {
    return __atomic_compare_exchange_n(&content<i64>(), &expected, desired, false, __ATOMIC_SEQ_CST,
                                       __ATOMIC_SEQ_CST);
  }
};

/// Holds a mutex's word. The holder cannot suspend, so it stays on its thread.
class [[nodiscard]] MutexHold {
public:
  /// Panics if this thread holds a mutex already.
  MutexHold(u32& word, Site site);
  MutexHold(const MutexHold&) = delete;
  MutexHold& operator=(const MutexHold&) = delete;
  ~MutexHold();

private:
  u32& word_;
};

template <class T> class Mutex : public SharedCell {
public:
  static constexpr const char* type_name = "<Mutex>";

  static Mutex make(T value) {
    Mutex mutex;
    mutex.create(Content{0, std::move(value)});
    return mutex;
  }

  template <class Action> auto lock(const Action& action, Site site) const {
    Content& guarded = content<Content>();
    const MutexHold hold(guarded.word, site);
    return action(guarded.value);
  }

private:
  struct Content {
    u32 word;
    T value;
  };
};

} // namespace collet::detail
