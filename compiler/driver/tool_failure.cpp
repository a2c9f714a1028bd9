#include "driver/tool_failure.hpp"

#include "driver/environment.hpp"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <cstring>

namespace collet::driver {
namespace {

bool has_crashed(const ProcessResult& result) {
  return result.signal == SIGSEGV || result.signal == SIGABRT ||
         mentions_any(result, {"Segmentation fault", "Aborted", "PLEASE submit a bug report"});
}

bool lacked_space(const ProcessResult& result) {
  // lld writes through a mapping, so a full disk gives it SIGBUS.
  return result.signal == SIGXFSZ || mentions_any(result, {"No space left on device", "Disk quota exceeded",
                                                           "File too large", "File size limit", "Bus error"});
}

bool lacked_memory(const ProcessResult& result) {
  // Tools do not check every allocation.
  return (memory_limit() && has_crashed(result)) ||
         mentions_any(result, {"out of memory", "memory exhausted", "Cannot allocate memory", "bad_alloc",
                               "failed to map segment", "cannot map zero-fill pages"});
}

} // namespace

bool mentions_any(const ProcessResult& result, std::initializer_list<std::string_view> texts) {
  for (const llvm::StringRef line : llvm::split(result.output, '\n'))
    if (!line.ltrim(" 0123456789").starts_with("|") &&
        std::ranges::any_of(texts, [&](std::string_view text) { return line.contains(text); }))
      return true;
  return false;
}

bool is_fault_of_machine(const ProcessResult& result) {
  return !result.succeeded() &&
         (lacked_space(result) || lacked_memory(result) || (result.signal != 0 && !has_crashed(result)) ||
          mentions_any(result, {"Killed", "Terminated", "CPU time limit", "Too many open files",
                                "Resource temporarily unavailable", "Input/output error"}));
}

Failure tool_failure(const Path& tool, std::string_view step, const ProcessResult& result) {
  std::string_view cause;
  std::string_view help = "check the C++ compiler, its flags, and the free memory and disk space";
  if (lacked_space(result)) {
    cause = ": it ran out of disk space";
    help = "make room for the build cache and for temporary files, or move them with COLLET_CACHE and TMPDIR";
  } else if (lacked_memory(result)) {
    cause = ": it ran out of memory";
    help = memory_limit() ? "raise the limit that `ulimit -v` or `ulimit -d` has set" : "give it more memory";
  } else if (result.signal == SIGKILL || mentions_any(result, {"Killed"})) {
    help = "the system kills a process when the machine or the container runs out of memory";
  }
  return Failure::error("cxx-failed", fmt::format("`{}` could not {}{}", tool.string(), step, cause))
      .note(first_lines(result))
      .help(std::string(help));
}

std::string first_lines(const ProcessResult& result) {
  constexpr int most_lines = 30;
  std::size_t end = 0;
  for (int line = 0; line < most_lines && end < result.output.size(); ++line)
    end = std::min(result.output.find('\n', end), result.output.size() - 1) + 1;
  std::string text = result.output.substr(0, end) + (end < result.output.size() ? "…\n" : "");
  if (result.signal != 0) text += fmt::format("it was ended by a signal: {}", ::strsignal(result.signal));
  return text;
}

} // namespace collet::driver
