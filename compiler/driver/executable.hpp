#pragma once

#include "driver/cache.hpp"
#include "driver/installation.hpp"
#include "driver/options.hpp"

#include <string>
#include <vector>

namespace collet::driver {

/// What an executable is made from.
struct ExecutableRequest {
  std::string source;                       ///< generated C++
  std::vector<std::string> libraries;       ///< as `-l` names them, besides the core of the runtime
  std::vector<std::string> foreign_headers; ///< all that `source` includes from outside the runtime
  Path entry_folder;                        ///< absolute; `#line` and imported headers are relative to it
};

/// The file stays in the cache while this object lives.
struct Executable {
  Path path;
  CacheEntry entry;
};

/// Compiles and links, unless the cache has the result. Throws `Failure`.
Executable build_executable(const ExecutableRequest& request, const BuildOptions& options,
                            const Installation& installation);

} // namespace collet::driver
