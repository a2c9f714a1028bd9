#include "base/fixes.hpp"

#include "base/unicode.hpp"

#include <algorithm>

namespace collet {
namespace {

/// Bytes of unchanged text that are shown on each side of an edit.
constexpr std::size_t context_bytes = 60;

/// The end of the last line of `text`, without its indentation.
std::string context_before(std::string_view text) {
  const bool is_long = text.size() > context_bytes;
  if (is_long) text.remove_prefix(text.size() - context_bytes);
  const std::size_t line_end = text.rfind('\n');
  text.remove_prefix(line_end + 1);
  while (!text.empty() && (text[0] == ' ' || text[0] == '\t' || is_continuation_byte(text[0])))
    text.remove_prefix(1);
  return (is_long && line_end == std::string_view::npos ? "..." : "") + std::string(text);
}

/// The start of the first line of `text`.
std::string context_after(std::string_view text) {
  std::size_t end = std::min(text.substr(0, context_bytes).find('\n'), std::min(text.size(), context_bytes));
  while (end < text.size() && is_continuation_byte(text[end])) ++end;
  return std::string(text.substr(0, end)) + (end < text.size() && text[end] != '\n' ? "..." : "");
}

std::string context_between(std::string_view text) {
  if (text.size() <= 2 * context_bytes && text.find('\n') == std::string_view::npos) return std::string(text);
  const bool skips_lines = text.find('\n') != text.rfind('\n');
  return context_after(text) + (skips_lines ? "\n...\n" : "\n") + context_before(text);
}

} // namespace

std::string preview(const Fix& fix, const Sources& sources) {
  const SourceFile& file = *sources.position(fix.edits.front().span.begin).file;
  std::string text = context_before(sources.text({file.begin, fix.edits.front().span.begin}));
  for (const Edit& edit : fix.edits) {
    if (&edit != fix.edits.data())
      text += context_between(sources.text({(&edit - 1)->span.end, edit.span.begin}));
    text += edit.replacement;
  }
  const auto file_end = file.begin + static_cast<std::uint32_t>(file.text.size());
  return text + context_after(sources.text({fix.edits.back().span.end, file_end}));
}

} // namespace collet
