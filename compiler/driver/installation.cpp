#include "driver/installation.hpp"

#include "driver/failure.hpp"

#include <fmt/format.h>

namespace collet::driver {

std::string_view version() { return COLLET_VERSION; }

Installation Installation::find() {
  std::error_code error;
  const Path prefix = std::filesystem::read_symlink("/proc/self/exe", error).parent_path().parent_path();
  const Path share = prefix / "share/collet";
  if (error || !std::filesystem::is_directory(share / "std/prelude", error))
    throw Failure::error("broken-installation",
                         fmt::format("the standard library is not in `{}`", (share / "std").string()))
        .help("`collet` finds its files relative to itself: move the whole prefix, or use a symbolic link");
  return {prefix / "include", prefix / "lib/collet", share / "std", share / "src", share / "errors"};
}

} // namespace collet::driver
