#include "driver/depfile.hpp"

#include "driver/environment.hpp"
#include "driver/failure.hpp"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

namespace collet::driver {
namespace {

namespace fs = std::filesystem;

/// Ninja refuses a rule for an output that it does not know, and it may itself run under make.
bool is_run_by_make() {
  std::error_code error;
  return !environment_variable("MAKELEVEL").empty() && !fs::exists("build.ninja", error);
}

std::string escape_for_make(const std::string& path, bool escapes_colons) {
  if (path.find_first_of("\n\r\t") != std::string::npos)
    throw Failure::error("cannot-write", fmt::format("a rule for make cannot name `{}`", path));
  std::string escaped;
  std::size_t backslashes = 0;
  for (const char character : path) {
    if (character == ' ') escaped.append(backslashes, '\\');
    if (character == ' ' || character == '#' || (character == ':' && escapes_colons)) escaped += '\\';
    if (character == '$') escaped += '$';
    escaped += character;
    backslashes = character == '\\' ? backslashes + 1 : 0;
  }
  return escaped;
}

/// To make, two spellings are two files, so the inputs are spelled as the makefile spells the target.
std::string rules_for(const Path& target, const std::vector<std::string>& inputs) {
  const std::string here = fs::current_path() / "";
  // Only make needs that escape, and CMake, whose targets are absolute, misreads it.
  const bool escapes_colons = target.is_relative() || is_run_by_make();
  std::string rule = escape_for_make(target, escapes_colons) + ":";
  std::string empty_rules;
  for (const std::string& input : inputs) {
    std::string path = fs::absolute(input);
    if (target.is_relative() && path.starts_with(here)) path.erase(0, here.size());
    rule += " \\\n  " + escape_for_make(path, escapes_colons);
    // Without the space, CMake 3.21 takes the colon for a part of the name.
    if (&input != &inputs.front()) empty_rules += escape_for_make(path, escapes_colons) + ": \n";
  }
  return rule + "\n" + empty_rules;
}

} // namespace

std::string dependency_rules(const Path& target, const std::vector<std::string>& inputs) {
  // A makefile may know the output by its absolute path, whatever its recipe says.
  const bool needs_both = target.is_relative() && is_run_by_make();
  return rules_for(target, inputs) + (needs_both ? rules_for(fs::absolute(target), inputs) : "");
}

std::vector<std::string> prerequisites_in(std::string_view text, RuleWriter writer) {
  std::vector<std::string> files;
  for (llvm::StringRef line : llvm::split(llvm::StringRef(text).split(':').second, '\n')) {
    const bool goes_on = line.consume_back("\\");
    line = line.trim(' ');
    files.emplace_back();
    for (; !line.empty(); line = line.drop_front()) {
      if (line.starts_with("\\ ") || line.starts_with("\\#") || line.starts_with("$$")) {
        line = line.drop_front();
      } else if (line.front() == ' ' && writer == RuleWriter::compiler) {
        // Linkers give each file a line, and GNU ld escapes nothing.
        files.emplace_back();
        continue;
      }
      files.back() += line.front();
    }
    if (!goes_on) break;
  }
  std::erase(files, "");
  return files;
}

} // namespace collet::driver
