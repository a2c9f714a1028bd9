#include "driver/runtime_libraries.hpp"

#include <fmt/format.h>
#include <map>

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
  const Path scratch = folder / "objects";
  make_folders(scratch);
  // Most of the time goes to system headers, so each layer is compiled as one unit.
  std::map<std::string, std::string> layers;
  for (const Path& source : files_under(installation.runtime_sources))
    if (source.extension() == ".cpp" && library_of(source) == name)
      layers[source.begin()->string()] += fmt::format("#include \"{}\"\n", source.string());
  std::vector<Arguments> commands;
  Arguments objects;
  for (const auto& [layer, text] : layers) {
    write_file(scratch / (layer + ".cpp"), text);
    objects.push_back(layer + ".o");
    commands.push_back(toolchain.compile_runtime() + Arguments{"-I", installation.headers, "-I",
                                                               installation.runtime_sources, "-c",
                                                               layer + ".cpp", "-o", objects.back()});
  }
  ProcessResult result = run_processes(commands, scratch);
  if (result.succeeded())
    result = run_process(Arguments{"ar", "rcsD", archive_in(folder, name)} + objects, scratch);
  if (!result.succeeded()) throw toolchain.failure("build Collet's runtime", result);
  std::filesystem::remove_all(scratch);
}

} // namespace

bool is_runtime_library(std::string_view name) {
  return name == core_library || name == "collet_http" || name == "collet_json";
}

Path archive_in(const Path& folder, std::string_view name) { return folder / fmt::format("lib{}.a", name); }

std::string fmt_library() {
  // A compiler with a system root of its own would not find it by its name.
  constexpr const char* path = COLLET_FMT_FOLDER "/" COLLET_FMT_LIBRARY;
  return ::access(path, R_OK) == 0 ? path : "-l:" COLLET_FMT_LIBRARY;
}

CacheEntry build_runtime_library(std::string_view name, const Toolchain& toolchain,
                                 const Installation& installation, const Cache& cache) {
  CacheKey key = toolchain.key(name);
  key.add_all(toolchain.compile_runtime());
  key.add_tree(installation.headers / "collet").add_tree(installation.runtime_sources);
  return cache.obtain(key, [&](const Path& folder) {
    compile_library(name, toolchain, installation, folder);
    return Inputs{};
  });
}

} // namespace collet::driver
