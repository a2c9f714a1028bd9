// Errors, panics and cancellation as values of one type.
#pragma once

#include "collet/detail/values/memory.hpp"
#include "collet/detail/values/structure.hpp"

namespace collet::detail {

struct ErrorDescriptor;

/// Either the owner of a payload, or an annotation that wraps another node and repeats its fields.
struct ErrorNode {
  Counted counted;
  const ErrorDescriptor* type;
  void* payload;
  bool unwinding;
  bool is_annotation;
};

/// What the runtime knows of one error type. Its address is the type's identity, so two types may share a
/// struct. An operation is null if the program never needs it, or if the error has no fields.
struct ErrorDescriptor {
  /// Errors of different types are ordered by `name`, and then by `qualifier`.
  const char* name;
  const char* qualifier;
  /// Prints the name too, except for a send error.
  Show show = nullptr;
  Comparer::Step differs = nullptr;
  Comparer::Step order = nullptr;
  Hasher::Step hash = nullptr;
  /// Also null if all fields are copy values, so that clones can share them.
  Error (*clone)(const ErrorDescriptor& type, Cloner& walk, const void* payload) = nullptr;
  /// For a send error, the error without the value.
  const ErrorDescriptor* plain = nullptr;
  /// The one value of an error without fields. It is not counted, so nothing ever writes to it.
  ErrorNode only_value{};
};

/// The operations that a descriptor is to have.
namespace needs {
inline constexpr unsigned show = 1, equal = 2, compare = 4, hash = 8, clone = 16;
inline constexpr unsigned all_but_clone = show | equal | compare | hash;
} // namespace needs

/// A pointer to a counted, immutable node. Null means no error.
class Error {
public:
  constexpr Error() noexcept = default;
  Error(const Error& other) noexcept : node_(other.node_) {
    if (node_ != nullptr) node_->counted.retain();
  }
  Error(Error&& other) noexcept : node_(other.node_) { other.node_ = nullptr; }
  Error& operator=(const Error& other) noexcept { return *this = Error(other); }
  Error& operator=(Error&& other) noexcept {
    ErrorNode* incoming = other.node_;
    other.node_ = nullptr;
    const Error old(node_);
    node_ = incoming;
    return *this;
  }
  ~Error() {
    if (node_ != nullptr) node_->counted.release();
  }

  /// A new error of that type, with the current context attached.
  template <class E> static Error make(const ErrorDescriptor& type, E payload) {
    return announce(bare(type, std::move(payload)));
  }
  /// An error that is written in C++ keeps its descriptor as a member.
  template <class E> static Error make(E payload) { return make(E::descriptor, std::move(payload)); }
  /// A new error without context. It allocates nothing if `E` has no fields.
  template <class E> static Error bare(const ErrorDescriptor& type, [[maybe_unused]] E payload) {
    if constexpr (std::is_empty_v<E>) {
      return Error(const_cast<ErrorNode*>(&type.only_value));
    } else {
      auto* owner = new (allocate_for<Owner<E>>())
          Owner<E>{{{1, &destroy_nested<Owner<E>>}, &type, nullptr, false, false}, std::move(payload)};
      owner->node.payload = &owner->payload;
      return Error(&owner->node);
    }
  }
  /// A cancellation on its way out.
  static Error unwind() noexcept;
  /// A panic, with the current context attached. `site` may be null.
  static Error make_panic(String message, Site site);

  explicit operator bool() const { return node_ != nullptr; }
  /// Whether this is a cancellation or a panic, which no program can match.
  bool unwinding() const { return node_ != nullptr && node_->unwinding; }
  bool is_panic() const;
  bool is_unwind() const { return unwinding() && !is_panic(); }
  /// These two need `is_panic()`.
  const String& panic_message() const;
  Site panic_site() const;

  bool is(const ErrorDescriptor& type) const { return node_ != nullptr && node_->type == &type; }
  template <class E> bool is() const { return is(E::descriptor); }
  template <class E> const E& as() const { return *static_cast<const E*>(node_->payload); }
  /// For moving out a field that is no copy value. Such an error has one owner, as each clone has its own.
  template <class E> E& take() { return *static_cast<E*>(node_->payload); }

  /// A send error without its value, and with its annotations. Any other error as it is.
  Error plain() const;
  /// Whether both began as one error, whatever was attached since. Fieldless errors of a kind all did.
  bool same_origin(const Error& other) const;

  /// Each of these gives the same error with one more annotation. `key` is a literal.
  [[nodiscard]] Error with_frame(const char* key, String value) const;
  [[nodiscard]] Error with_note(String note) const;
  [[nodiscard]] Error with_attached(Error failure) const;
  /// Takes time in `count`.
  bool has_more_annotations_than(usize count) const;
  /// This error with all the annotations of `other` as well.
  [[nodiscard]] Error with_annotations_of(const Error& other) const;
  /// Only the annotations, so that the payload can be dropped or taken apart. Null if there are none.
  [[nodiscard]] Error trail() const;
  /// This error in place of the one that left `trail`: those annotations, then its own that are new.
  [[nodiscard]] Error after(const Error& trail) const;

  /// The structure (or a panic's position and message), then an indented line for each frame, note and
  /// attached failure, oldest first. There is no final line end.
  String describe() const;

  bool equals(const Error& other, Comparer& walk) const;
  int compare(const Error& other, Comparer& walk) const;
  void hash(Hasher& hasher) const;
  void show(Printer& printer) const;
  /// Unlike a copy, it has move-class fields of its own.
  Error clone(Cloner& walk) const;

private:
  friend struct ErrorAnnotation;

  template <class E> struct Owner {
    ErrorNode node;
    E payload;
  };

  explicit Error(ErrorNode* node) noexcept : node_(node) {}
  static Error announce(Error error);

  ErrorNode* node_ = nullptr;
};

/// The two halves of `map_error`. A `Result` may hold any type as its error, but only an `Error` has frames.
template <class E> Error trail_of([[maybe_unused]] const E& failure) {
  if constexpr (std::is_same_v<E, Error>)
    return failure.trail();
  else
    return {};
}
template <class E> E with_trail(E failure, [[maybe_unused]] const Error& trail) {
  if constexpr (std::is_same_v<E, Error>)
    return failure.after(trail);
  else
    return failure;
}

template <class E> Error clone_fields(const ErrorDescriptor& type, Cloner& walk, const void* payload) {
  return Error::bare(type, walk.clone(*static_cast<const E*>(payload)));
}

template <class E, unsigned Needs>
constexpr ErrorDescriptor describe_fields(const char* name, const char* qualifier) {
  ErrorDescriptor type{name, qualifier};
  if constexpr ((Needs & needs::show) != 0) type.show = &Printer::show_erased<E>;
  if constexpr ((Needs & needs::equal) != 0) type.differs = &Comparer::differs<E>;
  if constexpr ((Needs & needs::compare) != 0) type.order = &Comparer::order<E>;
  if constexpr ((Needs & needs::hash) != 0) type.hash = &Hasher::hash_erased<E>;
  if constexpr ((Needs & needs::clone) != 0) type.clone = &clone_fields<E>;
  return type;
}

/// The descriptor of an error whose fields are an `E`. It is a constant, and never copied.
template <class E, unsigned Needs = 0> struct ErrorType : ErrorDescriptor {
  constexpr explicit ErrorType(const char* spelling, const char* rest = "")
      : ErrorDescriptor(describe_fields<E, Needs>(spelling, rest)) {
    if constexpr (std::is_empty_v<E>) only_value = {{0, nullptr}, this, &only_value, false, false};
  }

  Error make(E payload) const { return Error::make(*this, std::move(payload)); }
};

/// The exception that carries a panic through plain code.
struct Panic {
  Error error;
};

[[noreturn, gnu::cold]] void panic(String message, Site site);
[[noreturn, gnu::cold]] void panic_assertion(const String& message, Site site);
inline void assert_that(bool condition, const String& message, Site site) {
  if (!condition) panic_assertion(message, site);
}
/// The exception in flight, as a panic. A foreign exception gives its `what()`.
[[gnu::cold]] Error caught();
[[noreturn, gnu::cold]] void rethrow(Error error);

} // namespace collet::detail
