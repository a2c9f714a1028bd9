#include "driver/toolchain.hpp"

#include <fmt/format.h>

#include <cstring>

namespace collet::driver {
namespace {

constexpr std::string_view how_to_choose =
    "install one (on Debian: `apt install clang-19 lld-19`), or name one with `--cxx COMPILER`";

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

} // namespace

Path find_cxx(const BuildOptions& options) {
  const std::string chosen = options.cxx.empty() ? environment_variable("COLLET_CXX") : options.cxx;
  for (const std::string& name :
       chosen.empty() ? Arguments{"clang++-19", "g++", "clang++", "c++"} : Arguments{chosen})
    if (const std::optional<Path> found = find_program(name)) return *found;
  throw Failure::error("missing-cxx", chosen.empty()
                                          ? "there is no C++ compiler in PATH"
                                          : fmt::format("cannot find the C++ compiler `{}`", chosen))
      .help(std::string(how_to_choose));
}

Toolchain::Toolchain(Path compiler, const BuildOptions& options, const Cache& cache)
    : compiler_(std::move(compiler)), options_(options) {
  CacheKey facts_key = key("compiler facts");
  facts_key.add_identity(find_program("ld.lld").value_or(""));
  facts_key.add_identity(std::filesystem::weakly_canonical(compiler_).parent_path() / "ld.lld");
  const CacheEntry entry =
      cache.obtain(facts_key, [&](const Path& folder) { write_file(folder / "facts", probe(folder)); });
  const std::string facts = read_file(entry.folder / "facts");
  is_clang_ = contains(facts, "clang");
  has_lld_ = contains(facts, "lld");
}

std::string Toolchain::probe(const Path& folder) const {
  const ProcessResult macros = run_process({compiler_, "-std=c++20", "-x", "c++", "-dM", "-E", "-"}, folder);
  if (!macros.succeeded() || !contains(macros.output, "__cpp_impl_coroutine"))
    throw Failure::error("missing-cxx",
                         fmt::format("`{}` is not a C++20 compiler with coroutines", compiler_.string()))
        .note(macros.succeeded() ? "" : first_lines(macros))
        .help(std::string(how_to_choose));
  const bool has_lld = run_process({compiler_, "-fuse-ld=lld", "-Wl,--version"}, folder).succeeded();
  return fmt::format("{} {}\n", contains(macros.output, "__clang__") ? "clang" : "gcc",
                     has_lld ? "lld" : "ld");
}

CacheKey Toolchain::key(std::string_view purpose) const { return CacheKey(purpose).add_identity(compiler_); }

Arguments Toolchain::common() const {
  Arguments command{compiler_, "-pthread"};
  if (options_.sanitizers.empty()) return command;
  return command + Arguments{fmt::format("-fsanitize={}", fmt::join(options_.sanitizers, ",")),
                             "-fno-sanitize-recover=all", "-fno-omit-frame-pointer"};
}

Arguments Toolchain::compile_program() const {
  // Fusing a multiplication with an addition would make results depend on the compiler and the profile.
  Arguments command = common() + Arguments{"-std=c++20", "-ffp-contract=off",
                                           options_.profile == Profile::release ? "-O2" : "-O0"};
  // A large frame must not jump over the guard below the stack, into other memory.
  command.emplace_back("-fstack-clash-protection");
  command.insert(command.end(), {"-fno-finite-loops", "-DCOLLET_NO_FINITE_LOOPS"});
  // One level of nesting in Collet may take several braces in C++.
  if (is_clang_) command.emplace_back("-fbracket-depth=2048");
  command.emplace_back(needs_own_runtime(options_) ? "-g" : "-DNDEBUG");
  for (const std::string& definition : options_.definitions) command.push_back("-D" + definition);
  return command + options_.cxx_flags;
}

Arguments Toolchain::compile_runtime() const {
  const Arguments command = common() + Arguments{"-std=c++20", "-ffunction-sections", "-fdata-sections"};
  return command + (options_.profile == Profile::debug ? Arguments{"-O0", "-g"} : Arguments{"-O1", "-g1"});
}

Arguments Toolchain::precompile_flags() const {
  const Arguments language{"-x", "c++-header"};
  return is_clang_ ? Arguments{"-Xclang", "-fno-pch-timestamp", "-fpch-instantiate-templates"} + language
                   : language;
}

Arguments Toolchain::link() const {
  Arguments command = common() + Arguments{"-Wl,--gc-sections", "-Wl,--as-needed"};
  if (has_lld_) command.emplace_back("-fuse-ld=lld");
  return command + options_.cxx_flags;
}

Failure Toolchain::failure(std::string_view step, const ProcessResult& result) const {
  return Failure::error("cxx-failed", fmt::format("`{}` could not {}", compiler_.string(), step))
      .note(first_lines(result))
      .help("check the C++ compiler, its flags, and the free memory and disk space");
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
