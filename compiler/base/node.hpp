#pragma once

#include <cassert>

namespace collet {

/// The base of a family of tree nodes that are told apart by `kind`.
template <class Kind> struct Node {
  Kind kind;

  template <class T> [[nodiscard]] const T* get() const {
    return kind == T::node_kind ? static_cast<const T*>(this) : nullptr;
  }
  template <class T> [[nodiscard]] T* get() { return kind == T::node_kind ? static_cast<T*>(this) : nullptr; }
  template <class T> [[nodiscard]] const T& as() const {
    assert(kind == T::node_kind);
    return static_cast<const T&>(*this);
  }
  template <class T> [[nodiscard]] T& as() {
    assert(kind == T::node_kind);
    return static_cast<T&>(*this);
  }
};

/// The member of the family `Base` whose kind is `which`.
template <class Base, auto which> struct NodeOf : Base {
  static constexpr auto node_kind = which;
  NodeOf() : Base{} { this->kind = which; }
};

} // namespace collet
