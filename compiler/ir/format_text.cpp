#include "ir/format_text.hpp"

namespace collet::ir {
namespace {

/// Where the `0` flag of a field would stand, given what follows its colon; or 0 if it has no alignment.
std::size_t flag_after_alignment(std::string_view field) {
  const auto is_one_of = [field](std::size_t position, std::string_view characters) {
    return position < field.size() && characters.find(field[position]) != std::string_view::npos;
  };
  std::size_t fill = 1;
  while (fill < field.size() && (field[fill] & 0xC0) == 0x80) ++fill;
  std::size_t position = !is_one_of(0, "{}") && is_one_of(fill, "<>^") ? fill : 0;
  if (!is_one_of(position++, "<>^")) return 0;
  if (is_one_of(position, "+- ")) ++position;
  return is_one_of(position, "#") ? position + 1 : position;
}

} // namespace

std::optional<std::string> without_overruled_zeros(std::string_view text) {
  std::string kept;
  std::size_t copied = 0;
  for (std::size_t next = text.find('{'); next < text.size(); next = text.find('{', next)) {
    if (text.substr(next, 2) == "{{") {
      next += 2;
      continue;
    }
    next = text.find_first_not_of("0123456789", next + 1);
    if (next == std::string_view::npos || text[next] != ':') continue;
    const std::size_t flag = flag_after_alignment(text.substr(++next));
    if (flag == 0 || !text.substr(next + flag).starts_with('0')) continue;
    kept += text.substr(copied, next + flag - copied);
    copied = next = text.find_first_not_of('0', next + flag);
  }
  if (copied == 0) return std::nullopt;
  return kept += text.substr(copied);
}

} // namespace collet::ir
