#pragma once

#include <string>
#include <vector>

namespace collet::emit {

/// What the program's foreign imports add to its C++. It is all empty if there are none.
struct ForeignCode {
  std::string declarations; ///< goes before the generated code, and includes no foreign header
  std::string definitions;  ///< goes after it, so that the headers' macros meet no generated name
  std::vector<std::string> libraries;
};

} // namespace collet::emit
