#include "driver/runtime_libraries.hpp"

#include <fmt/format.h>

#include <unistd.h>

namespace collet::driver {
namespace {

/// The library that a source belongs to, given its path under the runtime's sources.
std::string library_of(const Path& source) {
  const std::string name = "collet_" + source.begin()->string();
  return is_runtime_library(name) ? name : std::string(core_library);
}

void compile_library(std::string_view name, const Toolchain& toolchain, const Installation& installation,
                     const Path& folder) {
  if (::isatty(STDERR_FILENO) != 0)
    write_standard_error(fmt::format("Building {} for these options; this happens once.\n", name));
  std::vector<Arguments> commands;
  Arguments objects;
  for (const Path& source : files_under(installation.runtime_sources)) {
    if (source.extension() != ".cpp" || library_of(source) != name) continue;
    objects.push_back(fmt::format("{}-{}.o", objects.size(), source.stem().string()));
    commands.push_back(toolchain.compile_runtime() +
                       Arguments{"-I", installation.headers, "-I", installation.runtime_sources, "-c",
                                 installation.runtime_sources / source, "-o", objects.back()});
  }
  ProcessResult result = run_processes(commands, folder);
  if (result.succeeded())
    result = run_process(Arguments{"ar", "rcsD", archive_in(folder, name)} + objects, folder);
  if (!result.succeeded()) throw toolchain.failure("build Collet's runtime", result);
  for (const std::string& object : objects) std::filesystem::remove(folder / object);
}

} // namespace

bool is_runtime_library(std::string_view name) {
  return name == core_library || name == "collet_http" || name == "collet_json";
}

Path archive_in(const Path& folder, std::string_view name) { return folder / fmt::format("lib{}.a", name); }

CacheEntry build_runtime_library(std::string_view name, const Toolchain& toolchain,
                                 const Installation& installation, const Cache& cache) {
  CacheKey key = toolchain.key(name);
  key.add_all(toolchain.compile_runtime());
  key.add_tree(installation.headers / "collet").add_tree(installation.runtime_sources);
  return cache.obtain(key,
                      [&](const Path& folder) { compile_library(name, toolchain, installation, folder); });
}

} // namespace collet::driver
