#include "driver/helper.hpp"

#include "driver/cache.hpp"
#include "driver/failure.hpp"
#include "driver/process.hpp"

#include <fmt/format.h>

namespace collet::driver {
namespace {

namespace fs = std::filesystem;

constexpr const char* input_name = "input";
constexpr const char* output_name = "output";
constexpr const char* state_name = "state";

Path helper_of(const Installation& installation) {
  Path helper = installation.libraries / "collet-clang";
  if (std::error_code error; !fs::exists(helper, error))
    throw Failure::error("broken-installation", fmt::format("cannot find `{}`", helper.string()))
        .help("install Collet again; in a checkout, build the target `collet_toolchain`");
  return helper;
}

void run_helper(const Path& helper, const char* command, std::string_view input, const Path& folder) {
  constexpr int cannot_start = 127;
  write_file(folder / input_name, input);
  const ProcessResult result = run_process({helper, command, folder / input_name, folder / output_name});
  if (result.status == cannot_start)
    throw Failure::error("broken-installation", fmt::format("cannot start `{}`", helper.string()))
        .note(result.output)
        .help("it needs Clang's library; on Debian, install libclang-cpp19");
  if (!result.succeeded())
    throw Failure::bug(fmt::format("`{} {}` failed", helper.string(), command)).note(result.output);
  fs::remove(folder / input_name);
}

foreign::Reply reply_in(const Path& folder) {
  std::optional<foreign::Reply> reply = foreign::decode_reply(read_file(folder / output_name));
  if (!reply) throw Failure::bug(fmt::format("`{}` is damaged", (folder / output_name).string()));
  return std::move(*reply);
}

/// A digest of all the files that decided the reply, as they are now.
std::string state_of(const foreign::Reply& reply) {
  CacheKey key("headers");
  for (const std::string& file : reply.files_read) key.add_contents(file);
  for (const std::string& file : reply.files_absent)
    if (std::error_code error; fs::exists(file, error)) key.add(file);
  return key.digest();
}

Arguments flags_for(const Path& entry_folder, const BuildOptions& options, const Installation& installation) {
  Arguments flags{"-I", installation.headers, "-iquote", entry_folder};
  for (const std::string& folder : options.include_folders)
    flags = flags + Arguments{"-I", fs::absolute(folder)};
  for (const std::string& definition : options.definitions) flags = flags + Arguments{"-D", definition};
  return flags;
}

} // namespace

foreign::Reply read_headers(std::vector<foreign::WantedHeader> imports, const Path& entry_folder,
                            const BuildOptions& options, const Installation& installation) {
  const Path helper = helper_of(installation);
  const std::string request =
      encode(foreign::Request{flags_for(entry_folder, options, installation), std::move(imports)});
  CacheKey key("import");
  key.add_identity(helper).add(request);
  for (const char* variable : {"CPATH", "CPLUS_INCLUDE_PATH"}) key.add(environment_variable(variable));

  // Only a reply tells which files matter. If they have changed since, their new state leads to another
  // entry.
  const Cache cache = Cache::from_environment();
  for (;;) {
    bool is_new = false;
    const CacheEntry entry = cache.obtain(key, [&](const Path& folder) {
      run_helper(helper, "import", request, folder);
      write_file(folder / state_name, state_of(reply_in(folder)));
      is_new = true;
    });
    foreign::Reply reply = reply_in(entry.folder);
    if (is_new) return reply;
    const std::string state = state_of(reply);
    if (state == read_file(entry.folder / state_name)) return reply;
    key.add(state);
  }
}

std::string format_cpp(const std::string& text, const Installation& installation) {
  const Path helper = helper_of(installation);
  const CacheEntry entry = Cache::from_environment().obtain(
      CacheKey("format").add_identity(helper).add(text),
      [&](const Path& folder) { run_helper(helper, "format", text, folder); });
  return read_file(entry.folder / output_name);
}

} // namespace collet::driver
