#pragma once

// What is asked of whoever reads C and C++ headers, and the answer. The Clang helper shares only this file.

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace collet::foreign {

struct WantedName {
  std::vector<std::string> path;
  std::string local; ///< what the program calls it
};

struct WantedHeader {
  bool is_c = false;
  std::string header; ///< as it stands in an `#include "…"`
  std::vector<WantedName> names;
};

/// All the foreign imports of a program. They are read together, as the C++ compiler will read them.
struct Request {
  std::vector<std::string> flags;
  std::vector<WantedHeader> imports;
};

enum class Fault : std::uint8_t { missing_header, bad_header, unknown_name, unsupported };

struct Problem {
  Fault fault = Fault::unsupported;
  std::size_t import = 0;
  std::size_t name = 0; ///< for a fault of one name
  std::string message;
  std::vector<std::string> notes;
  std::vector<std::string> similar; ///< names that the header has, for an unknown one
};

struct Reply {
  std::vector<Problem> problems;
  /// For each name of each import, its name in `module`; empty if it did not come across.
  std::vector<std::vector<std::string>> symbols;
  std::string module;       ///< Collet text, in the dialect of the standard library
  std::string declarations; ///< C++ for the start of the generated file; it includes no foreign header
  std::string definitions;  ///< C++ for its end, so that the headers' macros meet nothing else
  std::vector<std::string> files_read;
  std::vector<std::string> files_absent; ///< looked for in vain; if one appears, the reply is stale
};

} // namespace collet::foreign
