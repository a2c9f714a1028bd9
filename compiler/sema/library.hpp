#pragma once

// What the compiler knows about the standard library: the attributes by which a declaration says how it
// behaves, and the few items that the language itself speaks of. Nothing else goes by a library name.

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace collet::sema {

struct Function;
struct TypeDeclaration;

/// Only the standard library, and the modules made from foreign headers, may write attributes.
struct Attributes {
  std::string_view cpp;         ///< the C++ template of a type or an intrinsic; empty if there is none
  std::string_view in_place;    ///< the intrinsic method that makes its receiver what this one would return
  std::string_view select;      ///< the C++ template of the function as an arm of `select`
  std::string_view spelled;     ///< the name that patterns and printing use for a send error
  std::string_view unavailable; ///< why a foreign function cannot be called
  std::vector<std::string_view> headers;   ///< `@include`
  std::vector<std::string_view> libraries; ///< `@link`

  // Of a type.
  bool capability = false;
  bool clone = false;          ///< a move type that can be cloned if its arguments can
  bool clone_always = false;   ///< likewise, whatever its arguments
  bool foreign_class = false;  ///< an imported C++ class
  bool indirect = false;       ///< its field lives on the heap
  bool inherits_class = false; ///< it takes arguments of any class, and has the strictest of theirs
  bool keyed = false;          ///< it hashes and compares values of its first argument
  bool own_class = false;      ///< it holds its arguments, but its class does not depend on theirs
  bool payload = false;        ///< it carries its arguments between tasks
  bool unnamed_cases = false;  ///< its variants have a syntax of their own

  // Of a type or a function.
  bool any_class = false; ///< its type arguments may be linear

  // Of a function.
  bool borrows_receiver = false; ///< the views in its result borrow its first argument
  bool clones_part = false; ///< its C++ refers to a part of its receiver, and the call gives a clone of that
  bool discharges = false;  ///< it meets the duty of the handle that it borrows
  bool empties = false;     ///< it moves everything out of its `inout` receiver
  bool format = false;      ///< its last parameter takes the arguments of `format`
  bool hidden_effect = false; ///< it touches the current task or a channel, yet needs no effect
  bool index = false;         ///< only a signature: what `receiver[key]` takes and gives
  bool keeps_handles = false; ///< it drops no value of its type arguments, so they may be handles
  bool logs_errors = false;   ///< the errors of the functions that it is given end in the log
  bool no_suspend = false;    ///< the functions that it is given may not suspend
  bool no_unwind = false;     ///< it returns `Cancelled` rather than unwinding
  bool overload = false;      ///< others may have its name
  bool polls = false;         ///< it asks whether the current code is cancelled, which pure code may
  bool shows = false;         ///< it prints values of its type arguments
  bool slot = false;          ///< only a signature: what `for` gets from the receiver
  bool stores = false;        ///< its receiver keeps its second argument, and that one's duty
  bool switch_point = false;  ///< a test's scheduler may change tasks at it
  bool unsafe = false;
};

/// The functions that the compiler calls by itself, or replaces.
enum class LibraryItem : std::uint8_t {
  map_insert,
  view_map,
  string_len,
  string_slice,
  error_trail,
  with_error_trail,
  null_pointer,
  converted_pointer,
  pointer_to_changeable,
  pointer_to_borrowed,
};
inline constexpr std::size_t library_item_count =
    static_cast<std::size_t>(LibraryItem::pointer_to_borrowed) + 1;

/// The prelude's declarations that the language itself speaks of.
struct Prelude {
  using Known = const TypeDeclaration*;
  Known maybe{}, result{}, box{}, string{}, vec{}, map{}, duration{}, instant{}, clock{};
  Known task{}, shared_task{}, group{}, daemon{}, crash_action{}, event_source{}, sender{}, shared_sender{},
      shared_receiver{};
  Known cancelled{}, panicked{}, timed_out{};
  std::array<Function*, library_item_count> items{};

  [[nodiscard]] Function& operator[](LibraryItem item) const {
    return *items[static_cast<std::size_t>(item)];
  }
};

} // namespace collet::sema
