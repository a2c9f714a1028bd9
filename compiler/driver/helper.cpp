#include "driver/helper.hpp"

#include "driver/cache.hpp"
#include "driver/environment.hpp"
#include "driver/process.hpp"
#include "driver/tool_failure.hpp"

#include <fmt/format.h>

namespace collet::driver {
namespace {

namespace fs = std::filesystem;

constexpr const char* input_name = "input";
constexpr const char* output_name = "output";

Path helper_of(const Installation& installation) {
  Path helper = installation.libraries / "collet-clang";
  if (std::error_code error; !fs::exists(helper, error))
    throw Failure::error("broken-installation", fmt::format("cannot find `{}`", helper.string()))
        .help("install Collet again; in a checkout, build the target `collet_toolchain`");
  return helper;
}

void run_helper(const Path& helper, const char* command, std::string_view input, const Path& folder) {
  write_file(folder / input_name, input);
  const ProcessResult result = run_process({helper, command, folder / input_name, folder / output_name});
  if (is_fault_of_machine(result)) throw tool_failure(helper, fmt::format("{} C++", command), result);
  if (result.status == ProcessResult::not_started)
    throw Failure::error("broken-installation", fmt::format("cannot start `{}`", helper.string()))
        .note(result.output)
        .help("it needs Clang's library; on Debian, install libclang-cpp19");
  if (!result.succeeded())
    throw Failure::bug(fmt::format("`{} {}` failed", helper.string(), command)).note(first_lines(result));
  fs::remove(folder / input_name);
}

foreign::Reply reply_in(const Path& folder) {
  std::optional<foreign::Reply> reply = foreign::decode_reply(read_file(folder / output_name));
  if (!reply) throw Failure::bug(fmt::format("`{}` is damaged", (folder / output_name).string()));
  return std::move(*reply);
}

} // namespace

foreign::Reply read_headers(std::vector<foreign::WantedHeader> imports, const Arguments& flags,
                            const Installation& installation) {
  const Path helper = helper_of(installation);
  const std::string request = encode(foreign::Request{flags, std::move(imports)});
  const CacheEntry entry = Cache::from_environment().obtain(
      CacheKey("import").add_identity(helper).add(request).add_all(decisive_environment()),
      [&](const Path& folder) {
        run_helper(helper, "import", request, folder);
        foreign::Reply reply = reply_in(folder);
        return Inputs{std::move(reply.files_read), {}, std::move(reply.files_absent)};
      });
  return reply_in(entry.folder);
}

std::string format_cpp(const std::string& text, const Installation& installation) {
  const Path helper = helper_of(installation);
  const CacheEntry entry = Cache::from_environment().obtain(CacheKey("format").add_identity(helper).add(text),
                                                            [&](const Path& folder) {
                                                              run_helper(helper, "format", text, folder);
                                                              return Inputs{};
                                                            });
  return read_file(entry.folder / output_name);
}

} // namespace collet::driver
