#pragma once

// The source lines of a diagnostic in its human form.

#include "base/diagnostic.hpp"
#include "base/sources.hpp"

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace collet {

enum class Style : std::uint8_t { error, warning, frame, strong };

struct Painter {
  bool colour = false;
  [[nodiscard]] std::string operator()(Style style, std::string_view text) const;
};

inline Style style_of(Severity severity) {
  return severity == Severity::error ? Style::error : Style::warning;
}

/// `text` on one line, with whatever could control a terminal spelled as `<U+001B>`.
std::string printable(std::string_view text);

/// `file:line:column`.
std::string describe(Position position);

struct Excerpt {
  std::string text;
  std::size_t gutter = 0; ///< columns taken by line numbers
};

/// Draws every label that has a place, file by file, starting with the primary one's.
Excerpt draw_excerpt(const Diagnostic& diagnostic, const Sources& sources, Painter paint);

} // namespace collet
