#pragma once

// Which types are one and the same in C++, and how functions hand back their outcome.

#include "sema/program.hpp"

#include <llvm/ADT/DenseMap.h>

namespace collet::mono {

using sema::Type;

/// How a function hands back its outcome: as `T`, `rt::Result<T>` or `rt::Async<T>`.
enum class Convention : std::uint8_t { plain, result, async };
/// By the language's rule, which C++ that the runtime or a header defines follows in every build.
Convention native_convention_of(Type effects);

/// Whether the compiler defines the type's struct, and not the runtime or a header.
bool is_generated(Type type);

/// Answers for types without parameters.
class Shapes {
public:
  Shapes(sema::Program& program, bool is_test_build) : program_(program), is_test_build_(is_test_build) {}

  [[nodiscard]] bool is_test_build() const { return is_test_build_; }
  /// The effects that make a function a coroutine. In a test build `atomics` does, for its switch points.
  [[nodiscard]] sema::EffectMask awaited_effects() const;
  [[nodiscard]] Convention convention_of(Type effects) const;

  /// The type without the effects that leave the code as it is. It is an error's identity.
  Type essence(Type type);
  /// One type for all that have the same C++ type, so that widening a set of errors is free.
  Type representation(Type type);

private:
  Type represent(Type type);
  Type any_errors();

  sema::Program& program_;
  bool is_test_build_;
  llvm::DenseMap<Type, Type> essences_, representations_;
};

} // namespace collet::mono
