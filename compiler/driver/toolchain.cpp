#include "driver/toolchain.hpp"

#include "driver/environment.hpp"
#include "driver/tool_failure.hpp"

#include <fmt/format.h>

#include <algorithm>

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

CacheKey compiler_key(std::string_view purpose, const Path& compiler) {
  return CacheKey(purpose).add_identity(compiler).add_all(decisive_environment());
}

Toolchain::Toolchain(Path compiler, const BuildOptions& options, const GivenFlags& given, const Cache& cache)
    : compiler_(std::move(compiler)), options_(options), given_(given) {
  CacheKey facts_key = key("compiler facts");
  facts_key.add_identity(find_program("ld.lld").value_or(""));
  facts_key.add_identity(std::filesystem::weakly_canonical(compiler_).parent_path() / "ld.lld");
  const CacheEntry entry = cache.obtain(facts_key, [&](const Path& folder) {
    write_file(folder / "facts", probe(folder));
    return Inputs{};
  });
  const std::string facts = read_file(entry.folder / "facts");
  is_clang_ = contains(facts, "clang");
  has_lld_ = contains(facts, "lld");
  linker_lists_inputs_ = contains(facts, "depfile");
}

/// A passing lack of memory must not be remembered as the answer.
ProcessResult Toolchain::ask(const Arguments& flags, const Path& folder) const {
  ProcessResult result = run_process(Arguments{compiler_} + flags, folder);
  if (is_fault_of_machine(result)) throw failure("start", result);
  return result;
}

std::string Toolchain::probe(const Path& folder) const {
  const ProcessResult macros = ask({"-std=c++20", "-x", "c++", "-dM", "-E", "-"}, folder);
  if (!macros.succeeded() || !contains(macros.output, "__cpp_impl_coroutine"))
    throw Failure::error("missing-cxx",
                         fmt::format("`{}` is not a C++20 compiler with coroutines", compiler_.string()))
        .note(macros.succeeded() ? "" : first_lines(macros))
        .help(std::string(how_to_choose));
  const ProcessResult lld = ask({"-fuse-ld=lld", "-Wl,--help"}, folder);
  const ProcessResult linker = lld.succeeded() ? lld : ask({"-Wl,--help"}, folder);
  return fmt::format("{} {} {}\n", contains(macros.output, "__clang__") ? "clang" : "gcc",
                     lld.succeeded() ? "lld" : "ld",
                     contains(linker.output, "--dependency-file") ? "depfile" : "");
}

Arguments Toolchain::command() const {
  // A wrapper or a configuration file may add the linker's flags to every step, and `-Werror` may follow.
  // To Clang a full disk is a crash, for which it would write a large report.
  return is_clang_ ? Arguments{compiler_, "-Qunused-arguments", "-fno-crash-diagnostics"}
                   : Arguments{compiler_};
}

Arguments Toolchain::compile_program() const {
  Arguments flags = profile_flags(options_);
  // One level of nesting in Collet may take several braces in C++.
  if (is_clang_) flags.emplace_back("-fbracket-depth=2048");
  return command() + flags + user_flags(options_, given_);
}

Arguments Toolchain::compile_runtime() const {
  return command() + instrumentation_flags(options_) +
         Arguments{"-std=c++20", "-ffunction-sections", "-fdata-sections"} +
         (options_.profile == Profile::debug ? Arguments{"-O0", "-g"} : Arguments{"-O1", "-g1"});
}

Arguments Toolchain::precompile_flags() const {
  // Without `-c`, a linker's flag from a wrapper would start a link.
  const Arguments language{"-c", "-x", "c++-header"};
  return is_clang_ ? Arguments{"-Xclang", "-fno-pch-timestamp", "-fpch-instantiate-templates"} + language
                   : language;
}

bool Toolchain::is_given(std::string_view prefix) const {
  return std::ranges::any_of(given_.link, [&](const std::string& flag) { return flag.starts_with(prefix); });
}

Arguments Toolchain::link(const Arguments& objects, const Path& depfile) const {
  Arguments flags = instrumentation_flags(options_) + Arguments{"-Wl,--gc-sections", "-Wl,--as-needed"};
  // lld cannot read what GCC leaves for link-time optimisation.
  if (has_lld_ && !is_given("-fuse-ld=") && !is_given("--ld-path=") && (is_clang_ || !is_given("-flto"))) {
    flags.emplace_back("-fuse-ld=lld");
    // Its threads pay only for debug information, and each reserves a stack and a heap.
    if (!needs_own_runtime(options_) || memory_limit()) flags.emplace_back("-Wl,--threads=1");
  }
  if (linker_lists_inputs_) flags.insert(flags.end(), {"-Xlinker", "--dependency-file=" + depfile.string()});
  // GNU ld passes over a library that comes before its user.
  return command() + flags + objects + given_.link;
}

Failure Toolchain::failure(std::string_view step, const ProcessResult& result) const {
  return tool_failure(compiler_, step, result);
}

} // namespace collet::driver
