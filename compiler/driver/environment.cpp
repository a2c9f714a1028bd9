#include "driver/environment.hpp"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <sys/resource.h>
#include <unistd.h>

namespace collet::driver {
namespace {

struct ToolVariable {
  const char* name;
  bool lists_folders;
  bool is_decisive;
};

constexpr std::array tool_variables{
    ToolVariable{"CPATH", true, true},
    ToolVariable{"CPLUS_INCLUDE_PATH", true, true},
    ToolVariable{"LIBRARY_PATH", true, true},
    ToolVariable{"COMPILER_PATH", true, true},
    ToolVariable{"GCC_EXEC_PREFIX", false, true},
    ToolVariable{"CCC_OVERRIDE_OPTIONS", false, true},
    ToolVariable{"LD_RUN_PATH", false, true},
    ToolVariable{"SOURCE_DATE_EPOCH", false, true},
    ToolVariable{"PATH", true, false},
    ToolVariable{"TMPDIR", true, false},
};

std::string setting_of(const ToolVariable& variable) {
  return fmt::format("{}={}", variable.name,
                     variable.lists_folders ? llvm::join(search_path(variable.name), ":")
                                            : environment_variable(variable.name));
}

} // namespace

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::vector<std::string> search_path(const char* name) {
  const std::string value = environment_variable(name);
  std::vector<std::string> folders;
  if (value.empty()) return folders;
  llvm::SmallVector<llvm::StringRef> parts;
  llvm::StringRef(value).split(parts, ':');
  for (const llvm::StringRef part : parts)
    folders.push_back(std::filesystem::absolute(part.empty() ? "." : part.str()));
  return folders;
}

std::vector<std::string> tool_environment() {
  std::vector<std::string> settings{"LC_ALL=C"};
  for (char** setting = environ; *setting != nullptr; ++setting) {
    const llvm::StringRef name = llvm::StringRef(*setting).split('=').first;
    const auto* known =
        std::ranges::find_if(tool_variables, [&](const ToolVariable& each) { return name == each.name; });
    if (name != "LC_ALL") settings.push_back(known == tool_variables.end() ? *setting : setting_of(*known));
  }
  return settings;
}

std::vector<std::string> decisive_environment() {
  std::vector<std::string> settings;
  for (const ToolVariable& variable : tool_variables)
    if (variable.is_decisive && std::getenv(variable.name) != nullptr)
      settings.push_back(setting_of(variable));
  return settings;
}

std::optional<std::size_t> memory_limit() {
  rlim_t least = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; ::getrlimit(resource, &limit) == 0) least = std::min(least, limit.rlim_cur);
  return least == RLIM_INFINITY ? std::nullopt : std::optional<std::size_t>(least);
}

} // namespace collet::driver
