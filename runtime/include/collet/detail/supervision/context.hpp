// Values that a block binds for all that runs inside it.
#pragma once

#include "collet/detail/jobs/context_value.hpp"
#include "collet/detail/jobs/spin_lock.hpp"
#include "collet/detail/values/maybe.hpp"

namespace collet::detail {

/// A declared context variable. Its address is its identity.
template <class T> struct ContextKey {
  const char* name;
};

template <class T> class ContextValueOf final : public ContextValue {
public:
  ContextValueOf(const char* name, const void* key, T value)
      : ContextValue(name, key), value_(std::move(value)) {}

  T get() {
    const Locked guard(lock_);
    return value_;
  }
  void set(T value) {
    const Locked guard(lock_);
    swap_values(value_, value);
  }
  String text() override { return to_string(get()); }

private:
  SpinLock lock_;
  T value_;
};

class Environment;

/// `with context { … } in { … }`: all the `bind`s, then `enter`. The values last until it is destroyed.
class ContextScope {
public:
  ContextScope() noexcept = default;
  ContextScope(const ContextScope&) = delete;
  ContextScope& operator=(const ContextScope&) = delete;
  ~ContextScope();

  template <class T> void bind(const char* name, T value) {
    add(new ContextValueOf<T>(name, nullptr, std::move(value)));
  }
  template <class T> void bind(const ContextKey<T>& key, std::type_identity_t<T> value) {
    add(new ContextValueOf<T>(key.name, &key, std::move(value)));
  }
  void enter() noexcept;

private:
  void add(ContextValue* value);

  /// The chain with the new values, and once entered, the one to go back to.
  Environment* chain_ = nullptr;
  bool entered_ = false;
};

/// The nearest binding of a key, or null.
ContextValue* find_context(const void* key) noexcept;

template <class T> Maybe<T> context_get(const ContextKey<T>& key) {
  auto* bound = static_cast<ContextValueOf<T>*>(find_context(&key));
  return bound != nullptr ? Maybe<T>::some(bound->get()) : Maybe<T>{};
}

template <class T> void context_set(const ContextKey<T>& key, std::type_identity_t<T> value) {
  if (auto* bound = static_cast<ContextValueOf<T>*>(find_context(&key))) bound->set(std::move(value));
}

} // namespace collet::detail
