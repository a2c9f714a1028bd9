// Equality, order, hashing, cloning and printing, for every type.
//
// A record drives them all through its `visit`. Another class opts in with the members `equals(other)`,
// `compare(other)`, `hash(Hasher&)`, `clone()` and `show(Printer&)`. What says nothing is opaque.
#pragma once

#include "collet/detail/values/hasher.hpp"
#include "collet/detail/values/printer.hpp"

namespace collet::detail {

template <class T> bool equal(const T& left, const T& right);
/// Negative, zero or positive. The order is total: NaN comes after every other float.
template <class T> int compare(const T& left, const T& right);
template <class T> void hash(Hasher& hasher, const T& value);
template <class T> void show(Printer& printer, const T& value);
template <class T> T clone(const T& value);

struct EqualVisitor {
  bool same = true;

  void record(const char*) {}
  template <class T> void field(const char*, const T& left, const T& right) {
    same = same && detail::equal(left, right);
  }
};

struct CompareVisitor {
  int order = 0;

  void record(const char*) {}
  template <class T> void field(const char*, const T& left, const T& right) {
    if (order == 0) order = detail::compare(left, right);
  }
};

struct HashVisitor {
  Hasher& hasher;

  void record(const char*) {}
  template <class T> void field(const char*, const T& value) { detail::hash(hasher, value); }
};

struct CloneVisitor {
  void record(const char*) {}
  template <class T> void field(const char*, T& copy, const T& original) { copy = detail::clone(original); }
};

struct ShowVisitor {
  Printer& printer;
  const char* record_name = nullptr;
  usize fields = 0;

  void record(const char* name) { record_name = name; }
  template <class T> void field(const char* name, const T& value) {
    printer.field(record_name, name, fields++);
    detail::show(printer, value);
  }
  void finish() { printer.close_record(record_name, fields); }
};

template <class T>
concept Record = requires(HashVisitor& visitor, const T& value) { T::visit(visitor, value); };

template <class T> bool equal(const T& left, const T& right) {
  if constexpr (std::is_scalar_v<T>) {
    return left == right;
  } else if constexpr (Record<T>) {
    EqualVisitor visitor;
    T::visit(visitor, left, right);
    return visitor.same;
  } else if constexpr (requires { left.equals(right); }) {
    return left.equals(right);
  } else {
    return std::is_empty_v<T> || __builtin_addressof(left) == __builtin_addressof(right);
  }
}

template <class T> int compare(const T& left, const T& right) {
  if constexpr (std::is_floating_point_v<T>) {
    if (left < right) return -1;
    if (left > right) return 1;
    return int{__builtin_isnan(left) != 0} - int{__builtin_isnan(right) != 0};
  } else if constexpr (std::is_pointer_v<T>) {
    return detail::compare(reinterpret_cast<usize>(left), reinterpret_cast<usize>(right));
  } else if constexpr (std::is_scalar_v<T>) {
    return left < right ? -1 : int{left != right};
  } else if constexpr (Record<T>) {
    CompareVisitor visitor;
    T::visit(visitor, left, right);
    return visitor.order;
  } else if constexpr (requires { left.compare(right); }) {
    return left.compare(right);
  } else {
    if (detail::equal(left, right)) return 0;
    return detail::compare(__builtin_addressof(left), __builtin_addressof(right));
  }
}

template <class T> void hash([[maybe_unused]] Hasher& hasher, [[maybe_unused]] const T& value) {
  if constexpr (std::is_floating_point_v<T>) {
    // Adding zero turns -0.0 into 0.0, which it equals.
    hasher.add(__builtin_bit_cast(u64, static_cast<f64>(value) + 0.0));
  } else if constexpr (std::is_pointer_v<T>) {
    hasher.add(reinterpret_cast<u64>(value));
  } else if constexpr (std::is_scalar_v<T>) {
    hasher.add(static_cast<u64>(value));
  } else if constexpr (Record<T>) {
    HashVisitor visitor{hasher};
    T::visit(visitor, value);
  } else if constexpr (requires { value.hash(hasher); }) {
    value.hash(hasher);
  }
}

template <class T> u64 hash(const T& value) {
  Hasher hasher;
  detail::hash(hasher, value);
  return hasher.finish();
}

/// Compiles for every type, since an error's kind needs it whatever the fields are. The checker
/// lets no program reach the last branch.
template <class T> T clone([[maybe_unused]] const T& value) {
  if constexpr (std::is_copy_constructible_v<T>) {
    return value;
  } else if constexpr (Record<T>) {
    T copy{};
    CloneVisitor visitor;
    T::visit(visitor, copy, value);
    return copy;
  } else if constexpr (requires(T& copy) { copy.clone_from(value); }) {
    T copy{};
    copy.clone_from(value);
    return copy;
  } else if constexpr (requires { value.clone(); }) {
    return value.clone();
  } else {
    panic_text("this value cannot be cloned", nullptr);
  }
}

template <class T> void show_scalar(Printer& printer, T value) {
  if constexpr (std::is_same_v<T, bool>)
    printer.write(value ? "true" : "false");
  else if constexpr (std::is_same_v<T, Char>)
    printer.character(value);
  else if constexpr (std::is_integral_v<T>)
    printer.integer(value);
  else if constexpr (std::is_floating_point_v<T>)
    printer.number(value);
  else if constexpr (std::is_pointer_v<T>)
    printer.address(reinterpret_cast<u64>(value));
  else if constexpr (requires { name_of(value); })
    printer.write(name_of(value));
  else
    printer.integer(static_cast<std::underlying_type_t<T>>(value));
}

template <class T> void show(Printer& printer, [[maybe_unused]] const T& value) {
  if constexpr (std::is_scalar_v<T>) {
    show_scalar(printer, value);
  } else if constexpr (Record<T>) {
    ShowVisitor visitor{printer};
    T::visit(visitor, value);
    visitor.finish();
  } else if constexpr (requires { value.show(printer); }) {
    value.show(printer);
  } else if constexpr (std::is_same_v<T, Unit>) {
    printer.write("()");
  } else if constexpr (requires { printer.write(T::type_name); }) {
    printer.write(T::type_name);
  } else {
    printer.write("<opaque>");
  }
}

/// Prints `name { field: value }`.
template <class T> void show_wrapped(Printer& printer, const char* name, const char* field, const T& value) {
  ShowVisitor visitor{printer};
  visitor.record(name);
  visitor.field(field, value);
  visitor.finish();
}

using Show = void (*)(Printer& printer, const void* value);

template <class T> void show_erased(Printer& printer, const void* value) {
  detail::show(printer, *static_cast<const T*>(value));
}

String erased_to_string(Show show, const void* value, bool quoted);

template <class T> String to_string(const T& value) {
  if constexpr (std::is_same_v<T, String>)
    return value;
  else
    return erased_to_string(&show_erased<T>, __builtin_addressof(value), false);
}

/// As the value prints inside data: text is quoted.
template <class T> String to_quoted_string(const T& value) {
  return erased_to_string(&show_erased<T>, __builtin_addressof(value), true);
}

} // namespace collet::detail
