#include "driver/explain.hpp"

#include "base/suggest.hpp"
#include "driver/failure.hpp"

#include <fmt/format.h>
#include <llvm/ADT/StringRef.h>

#include <algorithm>

namespace collet::driver {
namespace {

std::vector<std::string> known_codes(const Installation& installation) {
  std::vector<std::string> codes;
  for (const Path& page : files_under(installation.error_pages))
    if (page.extension() == ".md" && page != "README.md") codes.push_back(page.stem());
  std::ranges::sort(codes);
  return codes;
}

/// Markdown for a terminal: code is indented, not fenced, and a wrong program says that it is.
std::string as_plain_text(llvm::StringRef page) {
  std::string text;
  bool in_code = false;
  while (!page.empty()) {
    auto [line, rest] = page.split('\n');
    page = rest;
    if (line.starts_with("```")) {
      in_code = !in_code;
      if (line.starts_with("```collet,wrong")) text += "    // This is rejected.\n";
    } else if (in_code) {
      text += (line.empty() ? "" : "    ") + line.str() + "\n";
    } else {
      text += (line.starts_with("#") ? line.ltrim("# ") : line).str() + "\n";
    }
  }
  return text;
}

} // namespace

std::string explain(std::string_view code, const Installation& installation) {
  const std::vector<std::string> codes = known_codes(installation);
  if (code.empty()) return fmt::format("{}\n", fmt::join(codes, "\n"));

  // The code may be pasted from a diagnostic, as `error[code]`.
  if (const std::size_t open = code.find('['); open != std::string_view::npos && code.ends_with(']'))
    code = code.substr(open + 1, code.size() - open - 2);
  if (std::ranges::find(codes, code) != codes.end())
    return as_plain_text(read_file(installation.error_pages / fmt::format("{}.md", code)));

  const std::string_view close = closest_name(code, {codes.begin(), codes.end()});
  throw Failure::error("usage", fmt::format("there is no diagnostic code `{}`", code))
      .help(close.empty() ? "`collet explain` lists the codes" : fmt::format("did you mean `{}`?", close));
}

} // namespace collet::driver
