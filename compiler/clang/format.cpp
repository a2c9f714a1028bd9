#include "clang/format.hpp"

#include <clang/Format/Format.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>

namespace collet::foreign {
namespace {

/// The search for the best line breaks takes far more than linear time, so a longer line stays as it is.
constexpr std::size_t longest_line = 1500;

clang::format::FormatStyle style() {
  using Style = clang::format::FormatStyle;
  Style style = clang::format::getLLVMStyle();
  style.ColumnLimit = 120;
  style.PointerAlignment = Style::PAS_Left;
  style.IndentGotoLabels = true;
  style.AllowShortIfStatementsOnASingleLine = Style::SIS_WithoutElse;
  style.AllowShortCaseLabelsOnASingleLine = true;
  // Joining a function's lines would leave a debugger fewer places to stop.
  style.AllowShortFunctionsOnASingleLine = Style::SFS_Empty;
  // These would change more than white space.
  style.BreakStringLiterals = false;
  style.ReflowComments = false;
  style.FixNamespaceComments = false;
  style.SortUsingDeclarations = Style::SUD_Never;
  return style;
}

/// Where the C++ compiler takes a line to come from. Before the first directive there is no file.
struct Origin {
  llvm::StringRef file;
  std::size_t line = 0;
};

/// The text without its directives, and the origin of each line that is left.
struct Stripped {
  std::string text;
  std::vector<Origin> origins;
  std::vector<clang::tooling::Range> ranges; ///< to format
};

Stripped strip(llvm::StringRef text) {
  Stripped result;
  Origin next;
  std::size_t range_start = 0;
  const auto end_range = [&] {
    // A range that touched a line's start or end would take its neighbour in too.
    if (result.text.size() > range_start + 1)
      result.ranges.emplace_back(static_cast<unsigned>(range_start),
                                 static_cast<unsigned>(result.text.size() - range_start - 2));
  };
  while (!text.empty()) {
    auto [line, rest] = text.split('\n');
    text = rest;
    if (line.consume_front("#line ")) {
      line.consumeInteger(10, next.line);
      if (!line.trim().empty()) next.file = line.trim();
      continue;
    }
    if (line.size() > longest_line) end_range();
    result.text.append(line).push_back('\n');
    if (line.size() > longest_line) range_start = result.text.size() + text.size() - text.ltrim().size();
    result.origins.push_back(next);
    ++next.line;
  }
  end_range();
  return result;
}

bool does_nothing(llvm::StringRef line) {
  line = line.trim();
  return line.empty() || line == "{" || line == "try {";
}

/// Walks both texts in step to find the origin of each formatted line.
std::string restore_directives(const Stripped& stripped, llvm::StringRef formatted) {
  std::string result;
  std::size_t offset = 0;
  std::size_t index = 0;
  const auto skip_space = [&] {
    for (; offset < stripped.text.size() && llvm::isSpace(stripped.text[offset]); ++offset)
      if (stripped.text[offset] == '\n') ++index;
  };
  Origin assumed;
  while (!formatted.empty()) {
    const auto [line, rest] = formatted.split('\n');
    formatted = rest;
    skip_space();
    const Origin wanted = stripped.origins[std::min(index, stripped.origins.size() - 1)];
    if (!wanted.file.empty() && !does_nothing(line) &&
        (wanted.file != assumed.file || wanted.line != assumed.line)) {
      result += "#line " + std::to_string(wanted.line) +
                (wanted.file != assumed.file ? " " + wanted.file.str() : "") + "\n";
      assumed = wanted;
    }
    result.append(line).push_back('\n');
    ++assumed.line;
    for (const char byte : line) {
      if (llvm::isSpace(byte)) continue;
      skip_space();
      ++offset;
    }
  }
  return result;
}

} // namespace

std::string format_cpp(std::string_view text) {
  const Stripped stripped = strip(text);
  auto formatted = clang::tooling::applyAllReplacements(
      stripped.text, clang::format::reformat(style(), stripped.text, stripped.ranges));
  if (formatted) return restore_directives(stripped, *formatted);
  llvm::consumeError(formatted.takeError());
  return std::string(text);
}

} // namespace collet::foreign
