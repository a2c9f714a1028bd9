#pragma once

#include <string>
#include <vector>

namespace collet::driver {

/// A program's path and then its arguments, or a part of them. No shell ever sees them.
using Arguments = std::vector<std::string>;

inline Arguments operator+(Arguments left, const Arguments& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

/// The form that `exec` takes.
inline std::vector<char*> pointers_to(Arguments& arguments) {
  std::vector<char*> pointers;
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  return pointers;
}

} // namespace collet::driver
