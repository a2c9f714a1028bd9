#pragma once

#include "driver/cache.hpp"
#include "driver/cxx_flags.hpp"
#include "driver/failure.hpp"
#include "driver/process.hpp"

namespace collet::driver {

/// The C++ compiler that `options` or the environment names, or the best one in PATH. Throws `Failure`.
Path find_cxx(const BuildOptions& options);

/// A key that tells this compiler, in this environment, from others.
CacheKey compiler_key(std::string_view purpose, const Path& compiler);

/// A C++ compiler, and the flags that it takes for one kind of build.
class Toolchain {
public:
  /// Runs the compiler to learn what it is, unless the cache knows.
  Toolchain(Path compiler, const BuildOptions& options, const GivenFlags& given, const Cache& cache);

  [[nodiscard]] bool is_clang() const { return is_clang_; }
  [[nodiscard]] CacheKey key(std::string_view purpose) const { return compiler_key(purpose, compiler_); }

  /// The commands without their files.
  [[nodiscard]] Arguments compile_program() const;
  [[nodiscard]] Arguments compile_runtime() const;
  /// Libraries go after it. Unless the linker is too old, it lists what it reads in `depfile`.
  [[nodiscard]] Arguments link(const Arguments& objects, const Path& depfile) const;

  /// With these, a compile command precompiles the header that follows them.
  [[nodiscard]] Arguments precompile_flags() const;
  /// What the compiler adds to a header's name to find it precompiled.
  [[nodiscard]] const char* precompiled_suffix() const { return is_clang_ ? ".pch" : ".gch"; }

  /// For a step whose input was Collet's own, so that the compiler or the machine is at fault.
  [[nodiscard]] Failure failure(std::string_view step, const ProcessResult& result) const;

private:
  [[nodiscard]] Arguments command() const;
  [[nodiscard]] std::string probe(const Path& folder) const;
  [[nodiscard]] ProcessResult ask(const Arguments& flags, const Path& folder) const;
  [[nodiscard]] bool is_given(std::string_view prefix) const;

  Path compiler_;
  const BuildOptions& options_;
  const GivenFlags& given_;
  bool is_clang_ = false;
  bool has_lld_ = false;
  bool linker_lists_inputs_ = false;
};

} // namespace collet::driver
