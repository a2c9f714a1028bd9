// Copies between the standard types in an exported signature and the runtime's own.
#pragma once

#include "collet/detail/embedding/calls.hpp"
#include "collet/detail/values.hpp"

#include <array>
#include <chrono>
#include <memory>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

namespace collet::detail {

/// Throws `std::invalid_argument`: a C++ value has no counterpart in Collet.
[[noreturn]] void reject_argument(const char* problem);

struct AddressVisitor {
  const void** next;

  void record(const char*) {}
  void field(const char*, const auto& value) { *next++ = std::addressof(value); }
};

/// References to the items of a tuple.
template <class... T, usize... Position>
std::tuple<const T&...> items_of(const Tuple<T...>& tuple, std::index_sequence<Position...>) {
  const void* addresses[sizeof...(T)];
  AddressVisitor visitor{addresses};
  Tuple<T...>::visit(visitor, tuple);
  return {*static_cast<const T*>(addresses[Position])...};
}

/// `copy(to, from)` works in either direction. `Derived` adds it for a library's records and unions.
template <class Derived> struct Bridge {
  template <class To, class From> static To as(const From& from) {
    To to{};
    Derived::copy(to, from);
    return to;
  }

  template <Number T> static void copy(T& to, T from) {
    if constexpr (std::is_same_v<T, Char>)
      if (!is_scalar_value(from)) reject_argument("a character is not a Unicode scalar value");
    to = from;
  }

  static void copy(Unit&, std::monostate) {}
  static void copy(std::monostate&, Unit) {}

  static void copy(String& to, std::string_view from) { to = checked_string(from); }
  static void copy(std::string& to, const String& from) { to = standard_string(from); }

  static void copy(Duration& to, std::chrono::nanoseconds from) { to = {from.count()}; }
  static void copy(std::chrono::nanoseconds& to, Duration from) {
    to = std::chrono::nanoseconds(from.nanoseconds);
  }

  template <class T, class Range> static void copy(Vec<T>& to, const Range& from) {
    to = Vec<T>::with_capacity(from.size());
    for (const typename Range::value_type& element : from) to.push(as<T>(element));
  }
  template <class T, class U> static void copy(std::vector<T>& to, const Vec<U>& from) {
    to.clear();
    to.reserve(from.len());
    for (const U& element : view(from)) to.push_back(as<T>(element));
  }
  template <class T, class U> static void copy(std::span<T> to, const Vec<U>& from) {
    for (usize index = 0; index < from.len(); ++index) Derived::copy(to[index], from.slot(index));
  }

  template <class T, class U, usize Count>
  static void copy(Array<T, Count>& to, const std::array<U, Count>& from) {
    for (usize index = 0; index != Count; ++index) Derived::copy(to.slot(index), from[index]);
  }
  template <class T, class U, usize Count>
  static void copy(std::array<T, Count>& to, const Array<U, Count>& from) {
    for (usize index = 0; index != Count; ++index) Derived::copy(to[index], from.slot(index));
  }

  template <class K, class V, class Entry> static void copy(Map<K, V>& to, const std::vector<Entry>& from) {
    for (const Entry& entry : from) to.insert(as<K>(entry.first), as<V>(entry.second));
  }
  template <class K, class V, class Key, class Value>
  static void copy(std::vector<std::pair<K, V>>& to, const Map<Key, Value>& from) {
    to.clear();
    for (usize position = from.next_slot(0); position < from.slot_end();
         position = from.next_slot(position + 1))
      to.emplace_back(as<K>(from.slot(position).item0), as<V>(from.slot(position).item1));
  }

  template <class T, class U> static void copy(Maybe<T>& to, const std::optional<U>& from) {
    if (from) to = Maybe<T>::some(as<T>(*from));
  }
  template <class T, class U> static void copy(std::optional<T>& to, const Maybe<U>& from) {
    to.reset();
    if (from.is_some()) to.emplace(as<T>(from.value));
  }

  template <class T, class U> static void copy(Box<T>& to, const std::unique_ptr<U>& from) {
    if (from == nullptr) reject_argument("a box is null");
    to = Box<T>::make(as<T>(*from));
  }
  template <class T, class U> static void copy(std::unique_ptr<T>& to, const Box<U>& from) {
    to = std::make_unique<T>(as<T>(from.value()));
  }

  template <class... T, class... U> static void copy(Tuple<T...>& to, const std::tuple<U...>& from) {
    std::apply([&](const U&... items) { to = {as<T>(items)...}; }, from);
  }
  template <class... T, class... U> static void copy(std::tuple<T...>& to, const Tuple<U...>& from) {
    std::apply([&](const U&... items) { to = std::tuple<T...>(as<T>(items)...); },
               items_of(from, std::index_sequence_for<U...>()));
  }

  /// The `Result` for C++ that holds `error`, which is an `Own`, as a `Public`.
  template <class Outcome, class Public, class Own> static Outcome failure(const Error& error) {
    return Outcome::failure(as<Public>(error.as<Own>()), standard_string(error.describe()));
  }
};

} // namespace collet::detail
