#pragma once

// Every limit that the compiler states. Going past one is `[limit-exceeded]`; docs/reference/limits.md lists
// them.

#include <cstddef>
#include <cstdint>

namespace collet::limits {

/// Bytes in one source file.
inline constexpr std::size_t source_bytes = std::size_t{64} << 20U;
/// Bytes in all the files of a program; spans have 32 bits.
inline constexpr std::size_t program_bytes = std::size_t{1} << 30U;
/// Levels of brackets, blocks, prefix operators, types and patterns inside one another.
inline constexpr unsigned nesting = 256;
/// Links in a chain such as `a + b + …`, `a.f().g()…` or `else if …`, with those of the chains inside it.
inline constexpr unsigned chain_links = 10'000;
/// Fields and elements in one place, such as `a.b[i].c…`, which becomes one C++ expression.
inline constexpr unsigned place_steps = 2'000;
/// Syntax errors reported for one file.
inline constexpr unsigned syntax_errors = 100;
/// Errors that get a "did you mean", a call chain and the like. The later ones are reported without.
inline constexpr std::size_t errors_with_hints = 100;
/// Fields that the patterns of one function leave out.
inline constexpr std::size_t omitted_fields = 1'000'000;
/// Parts of one type, written out in full.
inline constexpr unsigned type_size = 1'000;
/// Bytes in one value, not counting what it keeps on the heap.
inline constexpr std::size_t value_bytes = std::size_t{64} << 20U;
/// Items in a tuple.
inline constexpr unsigned tuple_items = 12;
/// Constants, aliases and functions whose types depend on one another in a chain.
inline constexpr int dependency_depth = 1'000;
/// Steps spent on deciding whether one `match` is exhaustive.
inline constexpr std::size_t exhaustiveness_steps = 5'000'000;
/// Different values that `errdefer`s still cover while their `return`s pass the same cleanup.
inline constexpr int held_returns = 100;
/// Parts of a type in which the arguments of a generic have been filled in.
inline constexpr unsigned instance_type_size = 10'000;
/// Bytes in a value of such a type. Far beyond it, C++ compilers refuse the type.
inline constexpr std::uint64_t instance_value_bytes = std::uint64_t{1} << 40U;
/// Copies of generic functions in one program, and likewise of generic types.
inline constexpr std::size_t instances = 100'000;

} // namespace collet::limits
