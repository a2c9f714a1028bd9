// Closures as values.
#pragma once

#include "collet/detail/values/memory.hpp"

namespace collet::detail {

/// What a closure captured: inline when small and trivially copyable, else counted and immutable.
class Captures {
public:
  Captures() noexcept = default;
  Captures(const Captures& other) noexcept : owner_(other.owner_), storage_(other.storage_) {
    if (owner_ != nullptr) owner_->retain();
  }
  Captures(Captures&& other) noexcept : owner_(other.owner_), storage_(other.storage_) {
    other.owner_ = nullptr;
  }
  Captures& operator=(const Captures& other) noexcept { return *this = Captures(other); }
  Captures& operator=(Captures&& other) noexcept {
    Captures incoming(std::move(other));
    swap_values(owner_, incoming.owner_);
    storage_ = incoming.storage_;
    return *this;
  }
  ~Captures() {
    if (owner_ != nullptr) owner_->release();
  }

  template <class Callable> void store(Callable callable) {
    if constexpr (fits_inline<Callable>)
      new (storage_.bytes) Callable(std::move(callable));
    else
      owner_ = &CountedValue<Callable>::make(std::move(callable))->counted;
  }

  template <class Callable> const Callable& get() const {
    if constexpr (fits_inline<Callable>)
      return *static_cast<const Callable*>(address());
    else
      return reinterpret_cast<const CountedValue<Callable>*>(owner_)->value;
  }

  /// Counted captures leave the storage free, and it keeps the closure's identity. Null if it has none.
  const void* identity() const {
    const void* identity = nullptr;
    if (owner_ != nullptr) __builtin_memcpy(&identity, storage_.bytes, sizeof identity);
    return identity;
  }
  void set_identity(const void* identity) { __builtin_memcpy(storage_.bytes, &identity, sizeof identity); }
  const void* owner() const { return owner_; }

private:
  struct Storage {
    alignas(void*) unsigned char bytes[3 * sizeof(void*)];
  };
  template <class Callable>
  static constexpr bool fits_inline =
      sizeof(Callable) <= sizeof(Storage) && alignof(Callable) <= alignof(Storage) &&
      std::is_trivially_copy_constructible_v<Callable> && std::is_trivially_destructible_v<Callable>;

  const void* address() const { return storage_.bytes; }

  Counted* owner_ = nullptr;
  Storage storage_{};
};

template <class Signature> class Function;

template <class Returned, class... Parameters> class Function<Returned(Parameters...)> {
public:
  static constexpr const char* type_name = "<function>";

  Function() noexcept = default;

  /// A callable that returns `void` serves where `Unit` is returned.
  template <class Callable>
    requires(!std::is_same_v<Callable, Function> && !std::is_arithmetic_v<Callable>)
  Function(Callable callable) : invoke_(&invoke<Callable>) {
    captures_.store(std::move(callable));
  }

  explicit operator bool() const { return invoke_ != nullptr; }

  Returned operator()(Parameters... arguments) const {
    return invoke_(captures_, std::forward<Parameters>(arguments)...);
  }

  /// Where a program compares functions, each is made with one of these. A function that captures nothing is
  /// known by its code; any other closure equals only its copies.
  template <class Code> Function known_as(Code* code) && {
    Function known = std::move(*this).unique();
    known.captures_.set_identity(reinterpret_cast<const void*>(code));
    return known;
  }
  Function unique() && {
    Function made([inner = std::move(*this)](Parameters... arguments) -> Returned {
      return inner(std::forward<Parameters>(arguments)...);
    });
    made.captures_.set_identity(made.captures_.owner());
    return made;
  }
  const void* identity() const { return captures_.identity(); }

private:
  template <class To> friend struct Adapter;

  template <class Callable> static Returned invoke(const Captures& captures, Parameters... arguments) {
    const Callable& callable = captures.get<Callable>();
    if constexpr (std::is_void_v<decltype(callable(std::forward<Parameters>(arguments)...))>) {
      callable(std::forward<Parameters>(arguments)...);
      return Returned();
    } else {
      return callable(std::forward<Parameters>(arguments)...);
    }
  }

  Returned (*invoke_)(const Captures&, Parameters...) = nullptr;
  Captures captures_;
};

} // namespace collet::detail
