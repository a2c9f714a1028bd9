#include "driver/executable.hpp"

#include "driver/runtime_libraries.hpp"
#include "driver/toolchain.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace collet::driver {
namespace {

namespace fs = std::filesystem;

constexpr const char* source_name = "program.cpp";
constexpr const char* object_name = "program.o";
constexpr const char* executable_name = "program";
constexpr const char* precompiled_header = "collet/generated.hpp";

/// The tools run in the cache, so they need absolute paths.
Arguments folder_flags(const char* flag, const std::vector<std::string>& folders) {
  Arguments flags;
  for (const std::string& folder : folders) flags.insert(flags.end(), {flag, fs::absolute(folder)});
  return flags;
}

bool mentions_any(const std::string& output, std::initializer_list<std::string_view> texts) {
  return std::ranges::any_of(texts,
                             [&](std::string_view text) { return output.find(text) != std::string::npos; });
}

/// Whether a tool stopped for a reason that is not in its input.
bool ran_out_of_resources(const ProcessResult& result) {
  return result.signal != 0 || mentions_any(result.output, {"No space left", "Disk quota", "out of memory",
                                                            "memory exhausted", "Killed"});
}

class Builder {
public:
  Builder(const ExecutableRequest& request, const BuildOptions& options, const Installation& installation)
      : request_(request), options_(options), installation_(installation), compiler_(find_cxx(options)),
        cache_(Cache::from_environment()),
        libraries_(request.libraries + Arguments{std::string(core_library)}),
        headers_digest_(CacheKey("headers").add_tree(installation.headers / "collet").digest()) {}

  [[nodiscard]] Executable build() const {
    CacheEntry entry = cache_.obtain(key(), [&](const Path& folder) {
      const Toolchain toolchain(compiler_, options_, cache_);
      write_file(folder / source_name, request_.source);
      compile(toolchain, folder);
      link(toolchain, folder);
      fs::remove(folder / object_name);
      fs::remove(folder / source_name);
    });
    return {entry.folder / executable_name, std::move(entry)};
  }

private:
  /// Computed without running any tool, because a hit must be quick.
  [[nodiscard]] CacheKey key() const {
    CacheKey key("executable");
    key.add(request_.source).add(headers_digest_).add_identity(compiler_);
    key.add(std::to_string(static_cast<int>(options_.profile))).add_all(options_.sanitizers);
    key.add_all(options_.cxx_flags).add_all(options_.definitions).add_all(include_flags());
    key.add_all(folder_flags("-L", options_.library_folders)).add_all(libraries_);
    for (const std::string& header : request_.foreign_headers) key.add_contents(header);
    if (needs_own_runtime(options_))
      key.add_tree(installation_.runtime_sources).add(request_.entry_folder.native());
    for (const std::string& library : libraries_) add_library(key, library);
    return key;
  }

  void add_library(CacheKey& key, const std::string& name) const {
    if (is_runtime_library(name)) {
      if (!needs_own_runtime(options_)) key.add_contents(archive_in(installation_.libraries, name));
      return;
    }
    for (const std::string& folder : options_.library_folders) {
      const Path archive = archive_in(folder, name);
      key.add_identity(archive).add_identity(Path(archive).replace_extension(".so"));
    }
  }

  [[nodiscard]] Arguments include_flags() const {
    if (request_.foreign_headers.empty()) return {};
    return Arguments{"-iquote", request_.entry_folder} + folder_flags("-I", options_.include_folders);
  }

  [[nodiscard]] static Path precompiled_file(const Toolchain& toolchain, const Path& folder) {
    return folder / (std::string(precompiled_header) + toolchain.precompiled_suffix());
  }

  [[nodiscard]] CacheEntry precompile(const Toolchain& toolchain) const {
    const Arguments command =
        toolchain.compile_program() + toolchain.precompile_flags() +
        Arguments{"-I", installation_.headers, installation_.headers / precompiled_header};
    const CacheKey key = toolchain.key("header").add_all(command).add(headers_digest_);
    return cache_.obtain(key, [&](const Path& folder) {
      const Path output = precompiled_file(toolchain, folder);
      make_folders(output.parent_path());
      // Not in `folder`, which is about to be renamed: the result records where it was made.
      const ProcessResult result = run_process(command + Arguments{"-o", output}, installation_.headers);
      if (!result.succeeded()) throw toolchain.failure("compile Collet's runtime headers", result);
    });
  }

  void compile(const Toolchain& toolchain, const Path& folder) const {
    Arguments rest =
        Arguments{"-I", installation_.headers, "-c", source_name, "-o", object_name} + include_flags();
    // A debugger then finds the `.fe` files that `#line` names.
    if (needs_own_runtime(options_))
      rest.push_back(fmt::format("-fdebug-prefix-map={}={}", fs::canonical(folder).string(),
                                 request_.entry_folder.string()));

    CacheEntry header = precompile(toolchain);
    const Arguments use_header = toolchain.is_clang()
                                     ? Arguments{"-include-pch", precompiled_file(toolchain, header.folder)}
                                     : Arguments{"-I", header.folder};
    ProcessResult result = run_process(toolchain.compile_program() + use_header + rest, folder);
    if (!result.succeeded()) {
      // An upgrade of the system's headers makes a precompiled header stale without changing its key.
      result = run_process(toolchain.compile_program() + rest, folder);
      if (result.succeeded()) Cache::discard(std::move(header));
    }
    if (!result.succeeded()) throw compile_failure(toolchain, result);
    if (!options_.cxx_flags.empty()) write_standard_error(result.output);
  }

  [[nodiscard]] Failure compile_failure(const Toolchain& toolchain, const ProcessResult& result) const {
    if (ran_out_of_resources(result)) return toolchain.failure("compile the generated C++", result);
    const bool may_be_foreign = !request_.foreign_headers.empty() || !options_.cxx_flags.empty();
    return Failure::bug(fmt::format("`{}` rejected the C++ that Collet generated", compiler_.string()))
        .note(first_lines(result))
        .note(may_be_foreign
                  ? "an imported header or a `--cxx-flag` that this compiler rejects can cause this too"
                  : "");
  }

  void link(const Toolchain& toolchain, const Path& folder) const {
    Arguments command = toolchain.link() + Arguments{object_name, "-o", executable_name};
    for (const std::string& searched : options_.library_folders) {
      const Path absolute = fs::absolute(searched);
      command = command + Arguments{"-L", absolute, "-Xlinker", "-rpath", "-Xlinker", absolute};
    }
    std::vector<CacheEntry> own_libraries;
    for (const std::string& name : libraries_) {
      if (!is_runtime_library(name)) {
        command.push_back("-l" + name);
      } else if (needs_own_runtime(options_)) {
        own_libraries.push_back(build_runtime_library(name, toolchain, installation_, cache_));
        command.push_back(archive_in(own_libraries.back().folder, name));
      } else {
        command.push_back(archive_in(installation_.libraries, name));
      }
    }
    const ProcessResult result = run_process(command + Arguments{"-lfmt"}, folder);
    if (!result.succeeded()) throw link_failure(toolchain, result);
  }

  [[nodiscard]] Failure link_failure(const Toolchain& toolchain, const ProcessResult& result) const {
    if (ran_out_of_resources(result)) return toolchain.failure("link the program", result);
    if (!request_.foreign_headers.empty())
      return Failure::error("link-failed", "the program does not link with its foreign libraries",
                            status::rejected)
          .note(first_lines(result))
          .help("name each library in its import, as in `import c \"zlib.h\" link \"z\"`, and its folder "
                "with `-L`");
    if (mentions_any(result.output, {"undefined symbol", "undefined reference"}))
      return Failure::bug("the C++ that Collet generated does not link").note(first_lines(result));
    return toolchain.failure("link the program", result)
        .help("install the library that it names; on Debian, programs need libfmt-dev, `std.http` needs "
              "libcurl4-openssl-dev, and Clang's sanitizers need libclang-rt-19-dev");
  }

  const ExecutableRequest& request_;
  const BuildOptions& options_;
  const Installation& installation_;
  Path compiler_;
  Cache cache_;
  std::vector<std::string> libraries_;
  std::string headers_digest_;
};

} // namespace

Executable build_executable(const ExecutableRequest& request, const BuildOptions& options,
                            const Installation& installation) {
  return Builder(request, options, installation).build();
}

} // namespace collet::driver
