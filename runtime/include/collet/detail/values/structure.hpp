// Equality, order, hashing, cloning and printing.
//
// The compiler writes the operations of a program's own types, as the members `equals(other, Comparer&)`,
// `compare(other, Comparer&)`, `hash(Hasher&)`, `clone(Cloner&)` and `show(Printer&)`, and the containers
// have the same. A class without parts takes no walk. A record that is written in C++ has a `visit` instead.
// A class with only a `type_name` is opaque: it prints as that, and is compared by its `identity()`, or else
// its address.
#pragma once

#include "collet/detail/values/hasher.hpp"
#include "collet/detail/values/printer.hpp"

namespace collet::detail {

struct EqualVisitor {
  Comparer& walk;
  bool same = true;

  void record(const char*) {}
  template <class T> void field(const char*, const T& left, const T& right) {
    same = same && walk.equal(left, right);
  }
};

struct CompareVisitor {
  Comparer& walk;
  int order = 0;

  void record(const char*) {}
  template <class T> void field(const char*, const T& left, const T& right) {
    if (order == 0) order = walk.compare(left, right);
  }
};

struct HashVisitor {
  Hasher& hasher;

  void record(const char*) {}
  template <class T> void field(const char*, const T& value) { hasher.hash(value); }
};

struct CloneVisitor {
  Cloner& walk;

  void record(const char*) {}
  template <class T> void field(const char*, T& copy, const T& original) { copy = walk.clone(original); }
};

struct ShowVisitor {
  Printer& printer;
  const char* record_name = nullptr;
  usize fields = 0;

  void record(const char* name) { record_name = name; }
  template <class T> void field(const char* name, const T& value) {
    printer.field(record_name, name, fields++);
    printer.show(value);
  }
  void finish() { printer.close_record(record_name, fields); }
};

template <class T>
concept Record = requires(HashVisitor& visitor, const T& value) { T::visit(visitor, value); };

template <class T>
concept Opaque = requires { T::type_name; };

/// It does not compile for a type whose operation the compiler failed to write.
template <Opaque T> const void* identity_of(const T& value) {
  if constexpr (requires { value.identity(); })
    return value.identity();
  else
    return __builtin_addressof(value);
}

template <class T> bool Comparer::equal([[maybe_unused]] const T& left, [[maybe_unused]] const T& right) {
  if constexpr (std::is_floating_point_v<T>) {
    return left == right || (compares_keys_ && __builtin_isnan(left) && __builtin_isnan(right));
  } else if constexpr (std::is_scalar_v<T>) {
    return left == right;
  } else if constexpr (std::is_empty_v<T>) {
    return true;
  } else if constexpr (requires { left.equals(right, *this); }) {
    return left.equals(right, *this);
  } else if constexpr (requires { left.equals(right); }) {
    return left.equals(right);
  } else if constexpr (Record<T>) {
    EqualVisitor visitor{*this};
    T::visit(visitor, left, right);
    return visitor.same;
  } else {
    return detail::identity_of(left) == detail::identity_of(right);
  }
}

template <class T> int Comparer::compare([[maybe_unused]] const T& left, [[maybe_unused]] const T& right) {
  if constexpr (std::is_floating_point_v<T>) {
    if (left < right) return -1;
    if (left > right) return 1;
    return int{__builtin_isnan(left) != 0} - int{__builtin_isnan(right) != 0};
  } else if constexpr (std::is_pointer_v<T>) {
    return compare(reinterpret_cast<usize>(left), reinterpret_cast<usize>(right));
  } else if constexpr (std::is_scalar_v<T>) {
    return left < right ? -1 : int{left != right};
  } else if constexpr (std::is_empty_v<T>) {
    return 0;
  } else if constexpr (requires { left.compare(right, *this); }) {
    return left.compare(right, *this);
  } else if constexpr (requires { left.compare(right); }) {
    return left.compare(right);
  } else if constexpr (Record<T>) {
    CompareVisitor visitor{*this};
    T::visit(visitor, left, right);
    return visitor.order;
  } else {
    return compare(detail::identity_of(left), detail::identity_of(right));
  }
}

template <class T> void Hasher::hash([[maybe_unused]] const T& value) {
  if constexpr (std::is_floating_point_v<T>) {
    // Adding zero turns -0.0 into 0.0, which it equals. All NaNs are one key.
    add(__builtin_isnan(value) ? 1 : __builtin_bit_cast(u64, static_cast<f64>(value) + 0.0));
  } else if constexpr (std::is_pointer_v<T>) {
    add(reinterpret_cast<u64>(value));
  } else if constexpr (std::is_scalar_v<T>) {
    add(static_cast<u64>(value));
  } else if constexpr (requires { value.hash(*this); }) {
    value.hash(*this);
  } else if constexpr (Record<T>) {
    HashVisitor visitor{*this};
    T::visit(visitor, value);
  } else if constexpr (requires { value.identity(); }) {
    hash(value.identity());
  } else {
    // An address changes when the key moves into its map.
    static_assert(std::is_empty_v<T> || Opaque<T>);
  }
}

template <class T> T Cloner::clone(const T& original) {
  if constexpr (std::is_trivially_copyable_v<T>) {
    return original;
  } else if constexpr (requires { original.clone(*this); }) {
    return original.clone(*this);
  } else if constexpr (requires { original.clone(); }) {
    return original.clone();
  } else if constexpr (requires(T& copy) { copy.clone_from(original, *this); }) {
    T copy{};
    copy.clone_from(original, *this);
    return copy;
  } else if constexpr (Record<T>) {
    T copy{};
    CloneVisitor visitor{*this};
    T::visit(visitor, copy, original);
    return copy;
  } else {
    return original;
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

template <class T> void Printer::show([[maybe_unused]] const T& value) {
  if constexpr (std::is_scalar_v<T>) {
    show_scalar(*this, value);
  } else if constexpr (requires { value.show(*this); }) {
    value.show(*this);
  } else if constexpr (Record<T>) {
    ShowVisitor visitor{*this};
    T::visit(visitor, value);
    visitor.finish();
  } else if constexpr (std::is_same_v<T, Unit>) {
    write("()");
  } else {
    write(T::type_name);
  }
}

template <class T> bool equal(const T& left, const T& right) { return Comparer().equal(left, right); }
template <class T> int compare(const T& left, const T& right) { return Comparer().compare(left, right); }
template <class T> T clone(const T& value) { return Cloner().clone(value); }
template <class T> u64 hash(const T& value) {
  Hasher hasher;
  hasher.hash(value);
  return hasher.finish();
}

String erased_to_string(Show show, const void* value, bool quoted);

template <class T> String to_string(const T& value) {
  if constexpr (std::is_same_v<T, String>)
    return value;
  else
    return erased_to_string(&Printer::show_erased<T>, __builtin_addressof(value), false);
}

/// As the value prints inside data: text is quoted.
template <class T> String to_quoted_string(const T& value) {
  return erased_to_string(&Printer::show_erased<T>, __builtin_addressof(value), true);
}

} // namespace collet::detail
