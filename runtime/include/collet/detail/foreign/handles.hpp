// What generated code needs of foreign code, without any of its headers.
#pragma once

#include "collet/detail/values.hpp"

namespace collet::detail {

/// Owns an object of an imported class. The object lives on the heap, so moving the value never moves it.
/// `Class` is generated, and its functions are defined after the imported headers.
template <class Class> class Object {
public:
  static constexpr const char* type_name = Class::type_name;

  constexpr Object() noexcept = default;
  explicit Object(void* object) noexcept : object_(object) {}
  Object(Object&& other) noexcept : object_(other.release()) {}
  Object& operator=(Object&& other) noexcept {
    const Object old(std::exchange(object_, other.release()));
    return *this;
  }
  ~Object() {
    if (object_ != nullptr) Class::destroy_object(object_);
  }

  void* address() const { return object_; }
  void* release() noexcept { return std::exchange(object_, nullptr); }

  Object clone() const
    requires requires(const void* object) { Class::copy_object(object); }
  {
    return Object(object_ != nullptr ? Class::copy_object(object_) : nullptr);
  }

  /// By the class's `operator==`, else by identity.
  bool equals(const Object& other) const {
    if constexpr (requires { Class::objects_equal(object_, object_); })
      if (object_ != nullptr && other.object_ != nullptr) return Class::objects_equal(object_, other.object_);
    return object_ == other.object_;
  }
  int compare(const Object& other) const {
    return equals(other) ? 0 : detail::compare(object_, other.object_);
  }

private:
  void* object_ = nullptr;
};

template <class T> T* pointer_to(T& value) { return __builtin_addressof(value); }
template <class T> const T* pointer_to_const(const T& value) { return __builtin_addressof(value); }

/// A pointer to an imported class holds the address of the object, not of its owner.
template <class Class> Object<Class>* pointer_to(Object<Class>& owner) {
  return static_cast<Object<Class>*>(owner.address());
}
template <class Class> const Object<Class>* pointer_to_const(const Object<Class>& owner) {
  return static_cast<const Object<Class>*>(owner.address());
}

template <class To, class From> To pointer_cast(From* pointer) { return __builtin_bit_cast(To, pointer); }

template <class T> T* non_null(T* pointer, Site site) {
  if (pointer == nullptr) panic_text("a null pointer was dereferenced", site);
  return pointer;
}

/// `pointer[index]`; only null is caught.
template <class T, class Index> T& pointee(T* pointer, Index index, Site site) {
  return detail::non_null(pointer, site)[index];
}

template <class T> Vec<T> copy_from_pointer(const T* first, usize count, Site site) {
  Vec<T> items = Vec<T>::with_capacity(count);
  for (usize index = 0; index < count; ++index) items.push(detail::pointee(first, index, site));
  return items;
}

inline String text_at_pointer(const u8* text, Site site) {
  return String::from_c_string(reinterpret_cast<const char*>(non_null(text, site)));
}

} // namespace collet::detail
