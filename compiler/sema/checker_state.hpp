#pragma once

// The small records that the parts of the checker hand to one another.

#include "sema/names.hpp"
#include "sema/tree.hpp"

#include <llvm/Support/DJB.h>

namespace collet::sema {

/// What the surroundings want from an expression.
struct Target {
  Type type = nullptr; ///< optional; only a hint unless `is_firm`
  bool is_firm = false;
  bool discards = false; ///< it is a mere statement
  bool returns = false;  ///< its value is what the body returns, so `ok` and `err` mean the body's outcome
  std::uint32_t tail_scopes = 0; ///< how many enclosing parallel blocks end with it

  static Target exactly(Type type) { return {type, true, type->is(TypeKind::unit)}; }
};

enum class EnclosureKind : std::uint8_t { loop, defer, parallel, timeout, context, unsafe };

/// A construct around the code being checked, in the same body.
struct Enclosure {
  EnclosureKind kind = EnclosureKind::loop;
  Span span;
  bool has_break = false;
  Defer* defer = nullptr;
  std::size_t first_variable = 0; ///< the id of the first variable made inside
  const WithContext* context = nullptr;
  Parallel* scope = nullptr;
  bool catches = false;
  std::vector<Type> caught;
  std::size_t tasks = 0;
};

/// A body being checked: the function's, or that of a closure, task or handler in it.
struct Frame {
  Body* body = nullptr;
  Type node = nullptr;       ///< collects its effects
  Type declared = nullptr;   ///< its `effects` clause, if it is a closure that has one
  Type error_hint = nullptr; ///< optional
  bool infers_errors = true;
  bool drops_result = false; ///< a task whose value nobody gets
  std::vector<Type> raised;
  std::vector<Type> open; ///< the effect parameters that it uses
  std::size_t outer_names = 0;
  LazyDeque<Enclosure> enclosures;
  std::unordered_map<const Variable*, Variable*> captured;
};

struct Local {
  Variable* variable = nullptr;
  std::size_t depth = 0;    ///< of the frame that declares it
  std::size_t shadowed = 0; ///< the position of the local that it hides, counted from 1
};

/// Names are so short that the simplest hash is the quickest.
struct ShortName : llvm::DenseMapInfo<llvm::StringRef> {
  static unsigned getHashValue(llvm::StringRef name) { // NOLINT(readability-identifier-naming)
    const std::uint64_t hash = llvm::djbHash(name) * 0x9E3779B97F4A7C15ULL;
    return static_cast<unsigned>(hash >> 32U);
  }
};

enum class MeaningKind : std::uint8_t { value, invalid, module, type, functions, variant, drop };

/// What a name or a dotted path stands for. A `value` is an ordinary expression.
struct Meaning {
  MeaningKind kind = MeaningKind::value;
  const Module* module = nullptr;
  TypeDeclaration* declaration = nullptr; ///< of a type, a variant's union, or a function's owner
  std::string_view built_in;              ///< the name of a type that has no declaration
  Type type = nullptr;                    ///< if it is fully known
  std::uint32_t variant = 0;
  std::vector<Function*> functions;
  std::vector<Type> arguments; ///< written after the type or function
  bool has_owner_arguments = false;
};

/// An argument: as written, or already checked.
struct Given {
  const syntax::Expression* written = nullptr;
  Expression* value = nullptr;
  bool is_receiver = false;
};

struct CallSite {
  Span span;
  Span name_span;
  std::vector<Given> given;
  std::span<syntax::Expression* const> written;
  Meaning callee;
  Type hint = nullptr;
  bool is_checked = false;
  Type expected_success = nullptr; ///< optional; guides the type arguments
};

struct PatternContext {
  explicit PatternContext(bool is_borrowing = false) : borrows(is_borrowing) {}

  bool borrows = false;
  bool is_variable = false;
  std::vector<Variable*> bound;
  std::vector<Variable*> earlier; ///< what the first of some alternatives bound, which the others must share
  /// Optional: errors that earlier arms took, and that a binding therefore cannot hold.
  const llvm::DenseSet<Type>* handled = nullptr;
  /// Where in `bound` each name was put last; it may since have been taken out.
  llvm::SmallDenseMap<llvm::StringRef, std::size_t, 8, ShortName> positions;
  bool is_at_top = true;
};

/// A call in a place where it may be a task: `task` if it is one, else the ordinary `value`.
struct Started {
  Spawn* task = nullptr;
  Expression* value = nullptr;
};

} // namespace collet::sema
