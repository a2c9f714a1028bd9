#pragma once

#include <cstdint>

namespace collet {

/// A range of bytes in the one address space that `Sources` gives to all files.
/// No file starts at 0, so the default span means "nowhere".
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  [[nodiscard]] bool known() const { return begin != 0; }
  [[nodiscard]] Span to(Span last) const { return {begin, last.end}; }
  [[nodiscard]] Span first_character() const { return {begin, begin + 1}; }
  [[nodiscard]] Span last_character() const { return {end - 1, end}; }
  /// The empty spans at either end, where text can be inserted.
  [[nodiscard]] Span before() const { return {begin, begin}; }
  [[nodiscard]] Span after() const { return {end, end}; }
  friend bool operator==(Span, Span) = default;
};

} // namespace collet
