#pragma once

#include "driver/cache.hpp"
#include "driver/failure.hpp"
#include "driver/options.hpp"
#include "driver/process.hpp"

namespace collet::driver {

/// The C++ compiler that `options` or the environment names, or the best one in PATH. Throws `Failure`.
Path find_cxx(const BuildOptions& options);

/// A C++ compiler, and the flags that it takes for one kind of build.
class Toolchain {
public:
  /// Runs the compiler to learn what it is, unless the cache knows.
  Toolchain(Path compiler, const BuildOptions& options, const Cache& cache);

  [[nodiscard]] bool is_clang() const { return is_clang_; }
  /// A key that tells this compiler from others.
  [[nodiscard]] CacheKey key(std::string_view purpose) const;

  /// The commands without their files.
  [[nodiscard]] Arguments compile_program() const;
  [[nodiscard]] Arguments compile_runtime() const;
  [[nodiscard]] Arguments link() const;

  /// With these, a compile command precompiles the header that follows them.
  [[nodiscard]] Arguments precompile_flags() const;
  /// What the compiler adds to a header's name to find it precompiled.
  [[nodiscard]] const char* precompiled_suffix() const { return is_clang_ ? ".pch" : ".gch"; }

  /// For a step whose input was Collet's own, so that the compiler or the machine is at fault.
  [[nodiscard]] Failure failure(std::string_view step, const ProcessResult& result) const;

private:
  [[nodiscard]] Arguments common() const;
  [[nodiscard]] std::string probe(const Path& folder) const;

  Path compiler_;
  const BuildOptions& options_;
  bool is_clang_ = false;
  bool has_lld_ = false;
};

/// Whether the prebuilt runtime will not do, because it lacks instrumentation or debug information.
inline bool needs_own_runtime(const BuildOptions& options) {
  return options.profile == Profile::debug || !options.sanitizers.empty();
}

/// The start of a tool's output, to show in a diagnostic.
std::string first_lines(const ProcessResult& result);

} // namespace collet::driver
