#pragma once

#include "base/render.hpp"
#include "frontend/options.hpp"

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace collet::driver {

enum class Command : std::uint8_t { help, version, check, emit, build, run, test, explain };

enum class Profile : std::uint8_t {
  quick,   ///< compiles fastest
  release, ///< runs fastest
  debug,   ///< debug information and the runtime's assertions
};

enum class Colour : std::uint8_t { automatic, always, never };

/// How C++ becomes an executable.
struct BuildOptions {
  Profile profile = Profile::quick;
  std::vector<std::string> sanitizers; ///< sorted
  std::string cxx;                     ///< empty for the default
  std::vector<std::string> cxx_flags;
  std::vector<std::string> include_folders;
  std::vector<std::string> definitions;
  std::vector<std::string> library_folders;
};

struct TestOptions {
  std::string filter;
  std::string junit;
  std::vector<std::string> settings; ///< `NAME=VALUE`, as a test build reads them
  std::vector<std::string> repeated; ///< the words that a replay needs again, besides the file and the seed
};

struct Options {
  Command command = Command::help;
  std::string subject; ///< the file, or the code to explain
  std::string output;
  std::string depfile;
  std::string link_script;
  std::vector<std::string> program_arguments;
  BuildOptions build;
  TestOptions test;
  DiagnosticFormat diagnostics = DiagnosticFormat::human;
  Colour colour = Colour::automatic;
  std::optional<frontend::Stage> stage; ///< what `emit` prints in place of C++
  bool print_syntax = false;            ///< the same for the syntax tree, which needs no other file
  bool library = false;
  bool keep_copies = false;
  bool check_standard_library = false;
};

/// Reads the arguments after the program's name. Throws `Failure`, and leaves in `options` what it could
/// read.
void parse_command_line(std::span<const std::string> arguments, Options& options);

std::string help_text();

} // namespace collet::driver
