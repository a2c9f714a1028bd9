// Errors, panics and cancellation as values of one type.
#pragma once

#include "collet/detail/values/memory.hpp"
#include "collet/detail/values/structure.hpp"

namespace collet::detail {

/// What the runtime knows of an error struct. Its address is the struct's identity.
struct ErrorKind {
  Show show;
  bool (*equal)(const void* left, const void* right);
  /// Null if the fields are copyable, so that clones can share them.
  Error (*clone)(const void* payload);
  /// Null unless this is a send error.
  Error (*plain)();
};

/// Either the owner of a payload, or an annotation that wraps another node and repeats its fields.
struct ErrorNode {
  Counted counted;
  const ErrorKind* kind;
  void* payload;
  bool unwinding;
  bool is_annotation;
};

template <class E> struct ErrorTraits;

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

  /// A new error, with the current context attached.
  template <class E> static Error make(E payload) { return announce(bare(std::move(payload))); }
  /// A new error without context. It allocates nothing if `E` has no fields.
  template <class E> static Error bare(E payload) { return Error(ErrorTraits<E>::node(std::move(payload))); }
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

  template <class E> bool is() const { return node_ != nullptr && node_->kind == &ErrorTraits<E>::kind; }
  template <class E> const E& as() const { return *static_cast<const E*>(node_->payload); }
  /// For moving fields out of an error that nobody else will read.
  template <class E> E& take() { return *static_cast<E*>(node_->payload); }

  bool is_send_error() const { return node_ != nullptr && node_->kind->plain != nullptr; }
  /// A send error without its value, and with its annotations. Any other error as it is.
  Error plain() const;
  /// Whether both began as one error, whatever was attached since. Fieldless errors of a kind all did.
  bool same_origin(const Error& other) const;

  /// Each of these gives the same error with one more annotation. `key` is a literal.
  [[nodiscard]] Error with_frame(const char* key, String value) const;
  [[nodiscard]] Error with_note(String note) const;
  [[nodiscard]] Error with_attached(Error failure) const;
  /// This error with all the annotations of `other` as well.
  [[nodiscard]] Error with_annotations_of(const Error& other) const;
  /// Only the annotations, so that the payload can be dropped or taken apart. Null if there are none.
  [[nodiscard]] Error trail() const;
  /// This error in place of the one that left `trail`: those annotations, then its own that are new.
  [[nodiscard]] Error after(const Error& trail) const;

  /// The structure (or a panic's position and message), then an indented line for each frame, note and
  /// attached failure, oldest first. There is no final line end.
  String describe() const;

  bool equals(const Error& other) const;
  int compare(const Error& other) const;
  void hash(Hasher& hasher) const;
  void show(Printer& printer) const;
  /// Unlike a copy, it has move-class fields of its own.
  Error clone() const;

private:
  friend struct ErrorAnnotation;

  explicit Error(ErrorNode* node) noexcept : node_(node) {}
  static Error announce(Error error);

  ErrorNode* node_ = nullptr;
};

template <> inline Error clone<Error>(const Error& value) { return value.clone(); }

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

template <class E> struct ErrorTraits {
  struct Owner {
    ErrorNode node;
    E payload;
  };

  static bool equal(const void* left, const void* right) {
    return detail::equal(*static_cast<const E*>(left), *static_cast<const E*>(right));
  }
  static Error clone(const void* payload) {
    return Error::bare(detail::clone(*static_cast<const E*>(payload)));
  }
  static Error plain() { return Error::bare(typename E::PlainError{}); }

  static constexpr ErrorKind describe_kind() {
    ErrorKind described{&show_erased<E>, &equal, nullptr, nullptr};
    if constexpr (!std::is_copy_constructible_v<E>) described.clone = &clone;
    if constexpr (requires { typename E::PlainError; }) described.plain = &plain;
    return described;
  }
  static constexpr ErrorKind kind = describe_kind();

  static ErrorNode* node([[maybe_unused]] E&& payload) {
    if constexpr (std::is_empty_v<E>) {
      static constinit Owner shared{{{0, nullptr}, &kind, &shared.payload, false, false}, {}};
      return &shared.node;
    } else {
      auto* owner = new (allocate_for<Owner>())
          Owner{{{1, &destroy_nested<Owner>}, &kind, nullptr, false, false}, std::move(payload)};
      owner->node.payload = &owner->payload;
      return &owner->node;
    }
  }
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
