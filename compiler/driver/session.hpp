#pragma once

#include "driver/cxx_flags.hpp"
#include "driver/executable.hpp"
#include "driver/installation.hpp"
#include "driver/options.hpp"
#include "frontend/compilation.hpp"

namespace collet::driver {

/// The bytes of the file that the command line names. Throws `Failure`.
std::string read_entry(const Path& file);

/// Writes diagnostics to standard error, in the form that the options ask for.
void print_diagnostics(const std::vector<Diagnostic>& diagnostics, const Sources& sources,
                       const Options& options);

/// Fails if writing to `output` would destroy one of `inputs`, or other code that a person wrote.
void protect_sources(const Path& output, const std::vector<std::string>& inputs);

/// One entry file on the disk, checked, and what the commands do with it. Its functions throw `Failure`.
class Session {
public:
  /// `root_folder` is as in `ModuleRequest`.
  Session(const Path& file, const Options& options, std::optional<std::string> root_folder = std::nullopt);

  [[nodiscard]] const frontend::Compilation& compilation() const { return compilation_; }
  [[nodiscard]] const Installation& installation() const { return installation_; }
  /// The file's name without its extension.
  [[nodiscard]] std::string name() const { return file_.stem(); }
  /// The files that the program was made from; the entry file is the first.
  [[nodiscard]] std::vector<std::string> inputs() const;

  /// Prints the diagnostics, and tells whether the program is accepted.
  [[nodiscard]] bool report() const;
  /// Reports, and gives the C++ of an accepted program.
  std::optional<emit::Output> generate(emit::Product product);
  /// Reports, and gives the text of one stage of an accepted program.
  std::optional<std::string> print(frontend::Stage stage, emit::Product product);
  [[nodiscard]] Executable build(emit::Output output) const;

private:
  [[nodiscard]] frontend::ModuleRequest request() const;
  [[nodiscard]] Path absolute_root() const;
  [[nodiscard]] Arguments header_flags() const;

  Path file_;
  std::optional<std::string> root_folder_;
  const Options& options_;
  GivenFlags given_;
  Installation installation_;
  DiskReader reader_;
  frontend::Compilation compilation_;
};

} // namespace collet::driver
