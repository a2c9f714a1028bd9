// Converts between Collet's values and those of imported headers. Only the shims at the end of a generated
// file use it. For each imported struct they define `to_native` and `from_native`, and for each enum
// `is_enumerator`, beside the type that mirrors it.
#pragma once

#include "collet/detail/foreign/handles.hpp"

#include <exception>

namespace collet::detail::native {

/// Call it in a `catch` block: the exception goes on as a panic.
[[noreturn, gnu::cold]] inline void panic_on_exception(Site site) {
  try {
    throw;
  } catch (const Panic&) {
    throw;
  } catch (const std::exception& exception) {
    panic(String::from_c_string(exception.what()), site);
  } catch (const char* text) {
    panic(String::from_c_string(text), site);
  } catch (...) {
    panic_text("foreign code threw an exception that is not a `std::exception`", site);
  }
}

/// Foreign code sees mirrored data under its own types. This keeps the optimiser, which assumes that
/// different types never share memory, from moving any access across a call that it inlines.
struct Fence {
  Fence() { __asm__ volatile("" ::: "memory"); }
  ~Fence() { __asm__ volatile("" ::: "memory"); }
  Fence(const Fence&) = delete;
  Fence& operator=(const Fence&) = delete;
};

/// Converts to whatever pointer the function that it is passed to wants.
struct AnyPointer {
  const void* address;
  template <class T> operator T*() const { return pointer_cast<T*>(address); }
};

/// A copy of a `String` that ends in a NUL, for the length of a call.
class CString {
public:
  CString(const String& text, Site site) {
    if (__builtin_memchr(text.data(), 0, text.len()) != nullptr)
      panic_text("a string that holds a NUL cannot be passed as a C string", site);
    bytes_.append(text);
    bytes_.push(0);
  }
  const char* characters() const { return bytes_.data(); }

private:
  StringBuilder bytes_;
};

inline Maybe<String> from_c_string(const char* text) {
  return text != nullptr ? Maybe<String>::some(String::from_c_string(text)) : Maybe<String>{};
}

template <class Native, class Class> Native& object_of(Object<Class>& owner) {
  return *static_cast<Native*>(owner.address());
}
template <class Native, class Class> const Native& object_of(const Object<Class>& owner) {
  return *static_cast<const Native*>(owner.address());
}

/// Takes the object out of a `std::unique_ptr`.
template <class Owner, class Pointer> Maybe<Owner> from_unique(Pointer pointer) {
  return pointer ? Maybe<Owner>::some(Owner(pointer.release())) : Maybe<Owner>{};
}

template <class Pointer, class Class> Pointer to_unique(Object<Class>& owner) {
  return Pointer(static_cast<typename Pointer::pointer>(owner.release()));
}

/// A `std::span` over elements that have the same layout on both sides.
template <class Span, class T> Span to_span(View<T> elements) {
  return Span(pointer_cast<typename Span::pointer>(elements.data()), elements.len());
}

template <template <class...> class Family, class T> inline constexpr bool is_a = false;
template <template <class...> class Family, class... Arguments>
inline constexpr bool is_a<Family, Family<Arguments...>> = true;
template <class T> inline constexpr bool is_array = false;
template <class T, usize Count> inline constexpr bool is_array<Array<T, Count>> = true;

/// `part` as an rvalue if its whole, of the forwarded type `Whole`, is one.
template <class Whole, class Part> decltype(auto) part_of(Part& part) {
  if constexpr (std::is_lvalue_reference_v<Whole>)
    return static_cast<const Part&>(part);
  else
    return std::move(part);
}

template <class Native, class Value> Native to(Value&& value, Site site);
template <class Value, class Native> Value from(Native&& native, Site site);

/// Like `to`, for a place, which may be a C array.
template <class Native, class Value> void assign(Native& place, Value&& value, Site site) {
  if constexpr (is_array<std::remove_cvref_t<Value>>) {
    for (usize index = 0; index < value.len(); ++index)
      native::assign(place[index], native::part_of<Value>(value.slot(index)), site);
  } else {
    place = native::to<Native>(std::forward<Value>(value), site);
  }
}

template <class Native, class Value> Native to(Value&& value, [[maybe_unused]] Site site) {
  using Ours = std::remove_cvref_t<Value>;
  if constexpr (std::is_pointer_v<Ours>) {
    return pointer_cast<Native>(value);
  } else if constexpr (std::is_scalar_v<Ours>) {
    return static_cast<Native>(value);
  } else if constexpr (is_a<Object, Ours>) {
    return Native(native::part_of<Value>(native::object_of<Native>(value)));
  } else if constexpr (std::is_same_v<Ours, String>) {
    return Native(value.data(), value.len());
  } else if constexpr (is_a<Maybe, Ours>) {
    Native result;
    if (value.is_some())
      result.emplace(native::to<typename Native::value_type>(native::part_of<Value>(value.value), site));
    return result;
  } else if constexpr (is_a<Vec, Ours> || is_a<View, Ours>) {
    Native result;
    result.reserve(value.len());
    for (auto& item : value)
      result.push_back(native::to<typename Native::value_type>(native::part_of<Value>(item), site));
    return result;
  } else if constexpr (is_a<Tuple, Ours>) {
    return Native{native::to<typename Native::first_type>(native::part_of<Value>(value.item0), site),
                  native::to<typename Native::second_type>(native::part_of<Value>(value.item1), site)};
  } else if constexpr (is_array<Ours>) {
    Native result{};
    native::assign(result, std::forward<Value>(value), site);
    return result;
  } else {
    Native result{};
    to_native(result, value, site);
    return result;
  }
}

template <class Value, class Native> Value from(Native&& native, [[maybe_unused]] Site site) {
  if constexpr (std::is_pointer_v<Value>) {
    return pointer_cast<Value>(native);
  } else if constexpr (std::is_enum_v<Value>) {
    const auto result = static_cast<Value>(native);
    if (!is_enumerator(result))
      panic_text("foreign code gave a value that is none of its enum's enumerators", site);
    return result;
  } else if constexpr (std::is_scalar_v<Value>) {
    return static_cast<Value>(native);
  } else if constexpr (is_a<Object, Value>) {
    return Value(new std::remove_cvref_t<Native>(std::forward<Native>(native)));
  } else if constexpr (std::is_same_v<Value, String>) {
    return String::from_bytes_lossy(native.data(), native.size());
  } else if constexpr (is_a<Maybe, Value>) {
    if (!native.has_value()) return Value{};
    return Value::some(native::from<decltype(Value::value)>(native::part_of<Native>(*native), site));
  } else if constexpr (is_a<Vec, Value>) {
    Value result = Value::with_capacity(native.size());
    for (auto&& item : native)
      result.push(
          native::from<std::remove_pointer_t<decltype(result.data())>>(native::part_of<Native>(item), site));
    return result;
  } else if constexpr (is_a<Tuple, Value>) {
    return Value{native::from<decltype(Value::item0)>(native::part_of<Native>(native.first), site),
                 native::from<decltype(Value::item1)>(native::part_of<Native>(native.second), site)};
  } else if constexpr (is_array<Value>) {
    Value result;
    for (usize index = 0; index < result.len(); ++index)
      result.slot(index) = native::from<std::remove_pointer_t<decltype(result.data())>>(
          native::part_of<Native>(native[index]), site);
    return result;
  } else {
    Value result;
    from_native(result, native, site);
    return result;
  }
}

} // namespace collet::detail::native
