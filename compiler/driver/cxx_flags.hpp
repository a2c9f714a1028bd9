#pragma once

// Which flags reach which step. Imported headers are read with the very flags that compile them.

#include "driver/arguments.hpp"
#include "driver/files.hpp"
#include "driver/options.hpp"

namespace collet::driver {

/// What `--cxx-flag` gave, with each `@FILE` read. The tools run in the cache, so paths are made absolute.
struct GivenFlags {
  Arguments compile; ///< without those that only a linker takes
  Arguments link;
  std::vector<std::string> library_folders; ///< of `-L`
  std::vector<std::string> libraries;       ///< of `-l`
  std::vector<std::string> response_files;

  /// Throws `Failure`.
  static GivenFlags read(const Arguments& words);
};

/// Whether the prebuilt runtime will not do, because it lacks instrumentation or debug information.
inline bool needs_own_runtime(const BuildOptions& options) {
  return options.profile == Profile::debug || !options.sanitizers.empty();
}

/// For compiling and for linking, the runtime as well as the program.
Arguments instrumentation_flags(const BuildOptions& options);

/// What Collet chooses for a program's C++, under any compiler.
Arguments profile_flags(const BuildOptions& options);

/// `-D`, and then the given flags. They follow `profile_flags`, so they can undo one.
Arguments user_flags(const BuildOptions& options, const GivenFlags& given);

/// Where imported headers are looked for, before the system's folders.
Arguments include_flags(const Path& entry_folder, const BuildOptions& options);

} // namespace collet::driver
