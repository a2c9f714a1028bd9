#include "driver/link_script.hpp"

#include "driver/runtime_libraries.hpp"

#include <fmt/format.h>

namespace collet::driver {
namespace {

/// A linker script has no escapes, and quotes only around paths.
std::string linker_input(const std::string& library, const Installation& installation) {
  const bool is_path = is_runtime_library(library);
  const std::string name = is_path ? archive_in(installation.libraries, library).string() : library;
  if (name.find_first_of(is_path ? "\"\n" : "\"\n\t ,;()*") != std::string::npos)
    throw Failure::error("cannot-write", fmt::format("a linker script cannot name `{}`", name));
  return is_path ? '"' + name + '"' : "-l" + name;
}

} // namespace

std::string link_script(const std::vector<std::string>& libraries, const Installation& installation) {
  std::string script = "/* The libraries that this Collet code needs, besides the core of the runtime. */\n";
  for (const std::string& name : libraries)
    script += fmt::format("INPUT({})\n", linker_input(name, installation));
  return script;
}

} // namespace collet::driver
