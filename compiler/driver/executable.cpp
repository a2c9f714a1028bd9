#include "driver/executable.hpp"

#include "driver/depfile.hpp"
#include "driver/environment.hpp"
#include "driver/runtime_libraries.hpp"
#include "driver/thin_archive.hpp"
#include "driver/tool_failure.hpp"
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
constexpr const char* depfile_name = "inputs.d";

class Builder {
public:
  Builder(const ExecutableRequest& request, const BuildOptions& options, const Installation& installation)
      : request_(request), options_(options), given_(GivenFlags::read(options.cxx_flags)),
        installation_(installation), compiler_(find_cxx(options)), cache_(Cache::from_environment()),
        libraries_(request.libraries + Arguments{std::string(core_library)}),
        headers_digest_(CacheKey("headers").add_tree(installation.headers / "collet").digest()) {}

  [[nodiscard]] Executable build() const {
    CacheEntry entry = cache_.obtain(key(), [&](const Path& folder) {
      const Toolchain toolchain(compiler_, options_, given_, cache_);
      write_file(folder / source_name, request_.source);
      const std::vector<std::string> headers = compile(toolchain, folder);
      const std::vector<std::string> libraries = link(toolchain, folder);
      fs::remove(folder / object_name);
      fs::remove(folder / source_name);
      return Inputs{request_.foreign_headers, headers + libraries, {}};
    });
    return {entry.folder / executable_name, std::move(entry)};
  }

private:
  /// Computed without running any tool, because a hit must be quick.
  [[nodiscard]] CacheKey key() const {
    CacheKey key = compiler_key("executable", compiler_);
    key.add(request_.source).add(headers_digest_).add_all(profile_flags(options_));
    key.add_all(user_flags(options_, given_)).add_all(given_.link).add_all(foreign_flags());
    key.add_all(request_.foreign_headers).add_all(library_folder_flags()).add_all(libraries_);
    if (needs_own_runtime(options_))
      key.add_tree(installation_.runtime_sources).add(request_.entry_folder.native());
    for (const std::string& library : libraries_ + given_.libraries) add_library(key, library);
    return key;
  }

  void add_library(CacheKey& key, const std::string& name) const {
    if (is_runtime_library(name)) {
      if (!needs_own_runtime(options_)) key.add_contents(archive_in(installation_.libraries, name));
      return;
    }
    // The linker tells which file it took, but not where a new one would come before that.
    for (const std::string& folder : given_.library_folders + options_.library_folders +
                                         search_path("LIBRARY_PATH") + Arguments{"/usr/local/lib"}) {
      const Path archive = archive_in(folder, name);
      key.add_identity(archive).add_identity(Path(archive).replace_extension(".so"));
    }
  }

  [[nodiscard]] Arguments foreign_flags() const {
    return request_.foreign_headers.empty() ? Arguments{} : include_flags(request_.entry_folder, options_);
  }

  [[nodiscard]] Arguments library_folder_flags() const {
    Arguments flags;
    for (const std::string& folder : options_.library_folders) {
      const Path absolute = fs::absolute(folder);
      flags.insert(flags.end(), {"-L", absolute, "-Xlinker", "-rpath", "-Xlinker", absolute});
    }
    return flags;
  }

  /// Whether more than Collet's own code goes into the program.
  [[nodiscard]] bool may_be_foreign() const {
    return !request_.foreign_headers.empty() || !given_.link.empty();
  }

  /// The files that a tool has listed in `folder`, but for the `known` ones and those under them.
  static std::vector<std::string> take_inputs(const Path& folder, RuleWriter writer,
                                              const std::vector<std::string>& known) {
    std::vector<std::string> files = prerequisites_in(DiskReader().read(folder / depfile_name).bytes, writer);
    fs::remove(folder / depfile_name);
    std::erase_if(files, [&](const std::string& file) {
      return !file.starts_with('/') || std::ranges::any_of(known, [&](const std::string& path) {
        return file.starts_with(path) && (file.size() == path.size() || file[path.size()] == '/');
      });
    });
    std::ranges::sort(files);
    files.erase(std::unique(files.begin(), files.end()), files.end());
    return files;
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
      const ProcessResult result =
          run_process(command + Arguments{"-o", output, "-MD", "-MT", "header", "-MF", folder / depfile_name},
                      installation_.headers);
      if (!result.succeeded()) throw toolchain.failure("compile Collet's runtime headers", result);
      return Inputs{{}, take_inputs(folder, RuleWriter::compiler, {installation_.headers / "collet"}), {}};
    });
  }

  /// Gives the headers that it read and that nothing else keeps track of.
  [[nodiscard]] std::vector<std::string> compile(const Toolchain& toolchain, const Path& folder) const {
    Arguments rest =
        Arguments{"-I", installation_.headers, "-c", source_name, "-o", object_name} + foreign_flags();
    if (may_be_foreign()) rest.insert(rest.end(), {"-MD", "-MF", depfile_name});
    // A debugger then finds the `.fe` files that `#line` names.
    if (needs_own_runtime(options_))
      rest.push_back(fmt::format("-fdebug-prefix-map={}={}", fs::canonical(folder).string(),
                                 request_.entry_folder.string()));

    CacheEntry header = precompile(toolchain);
    const Arguments use_header = toolchain.is_clang()
                                     ? Arguments{"-include-pch", precompiled_file(toolchain, header.folder)}
                                     : Arguments{"-I", header.folder};
    const std::vector<std::string> known =
        request_.foreign_headers + Arguments{installation_.headers / "collet", header.folder};
    ProcessResult result = run_process(toolchain.compile_program() + use_header + rest, folder);
    if (!result.succeeded() && !is_fault_of_machine(result)) {
      // A new compiler behind the same wrapper refuses the old one's precompiled header.
      result = run_process(toolchain.compile_program() + rest, folder);
      if (result.succeeded()) Cache::discard(std::move(header));
    }
    if (!result.succeeded()) throw compile_failure(toolchain, result);
    if (!options_.cxx_flags.empty()) write_standard_error(result.output);
    return take_inputs(folder, RuleWriter::compiler, known);
  }

  [[nodiscard]] Failure compile_failure(const Toolchain& toolchain, const ProcessResult& result) const {
    if (is_fault_of_machine(result) || result.signal != 0)
      return toolchain.failure("compile the generated C++", result);
    return Failure::bug(fmt::format("`{}` rejected the C++ that Collet generated", compiler_.string()))
        .note(first_lines(result))
        .note(may_be_foreign()
                  ? "an imported header or a `--cxx-flag` that this compiler rejects can cause this too"
                  : "");
  }

  /// Gives the files that it read, besides the runtime.
  [[nodiscard]] std::vector<std::string> link(const Toolchain& toolchain, const Path& folder) const {
    Arguments command = toolchain.link({object_name}, depfile_name) + Arguments{"-o", executable_name} +
                        library_folder_flags();
    std::vector<std::string> runtime;
    std::vector<CacheEntry> own_libraries;
    for (const std::string& name : libraries_) {
      if (!is_runtime_library(name)) {
        command.push_back("-l" + name);
        continue;
      }
      if (needs_own_runtime(options_))
        own_libraries.push_back(build_runtime_library(name, toolchain, installation_, cache_));
      runtime.push_back(archive_in(
          needs_own_runtime(options_) ? own_libraries.back().folder : installation_.libraries, name));
      command.push_back(runtime.back());
    }
    const ProcessResult result = run_process(command + Arguments{fmt_library()}, folder);
    if (!result.succeeded()) throw link_failure(toolchain, result);
    const std::vector<std::string> listed = take_inputs(folder, RuleWriter::linker, runtime);
    std::vector<std::string> inputs = listed;
    for (const std::string& file : listed)
      std::ranges::move(thin_archive_members(file), std::back_inserter(inputs));
    return inputs;
  }

  [[nodiscard]] Failure link_failure(const Toolchain& toolchain, const ProcessResult& result) const {
    if (is_fault_of_machine(result) || result.signal != 0)
      return toolchain.failure("link the program", result);
    if (!request_.foreign_headers.empty())
      return Failure::error("link-failed", "the program does not link with its foreign libraries",
                            status::rejected)
          .note(first_lines(result))
          .help("name each library in its import, as in `import c \"zlib.h\" link \"z\"`, and its folder "
                "with `-L`");
    if (!given_.link.empty()) return toolchain.failure("link the program", result);
    if (mentions_any(result, {"undefined symbol", "undefined reference"}))
      return Failure::bug("the C++ that Collet generated does not link").note(first_lines(result));
    return toolchain.failure("link the program", result)
        .help("install the library that it names; on Debian, programs need libfmt9, `std.http` needs "
              "libcurl4-openssl-dev, and Clang's sanitizers need libclang-rt-19-dev");
  }

  const ExecutableRequest& request_;
  const BuildOptions& options_;
  GivenFlags given_;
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
