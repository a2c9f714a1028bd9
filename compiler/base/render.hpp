#pragma once

#include "base/diagnostic.hpp"
#include "base/sources.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace collet {

enum class DiagnosticFormat : std::uint8_t {
  human,      ///< with source lines; a blank line follows each
  json,       ///< one object on each line
  short_form, ///< `file:line:column: error: message [code]`, as GCC writes
};

struct RenderOptions {
  DiagnosticFormat format = DiagnosticFormat::human;
  bool colour = false; ///< for the human form
};

/// The text ends in a line feed, unless there are no diagnostics.
std::string render(const Diagnostic& diagnostic, const Sources& sources, RenderOptions options);
std::string render(const std::vector<Diagnostic>& diagnostics, const Sources& sources, RenderOptions options);

} // namespace collet
