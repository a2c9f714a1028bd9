#pragma once

#include "sema/program.hpp"

#include <string>
#include <vector>

namespace collet::emit {

/// The headers and libraries that the reached declarations ask for, in the order of first use.
struct Dependencies {
  std::vector<std::string> headers;
  std::vector<std::string> libraries;

  void add(const sema::Declaration& declaration);
};

} // namespace collet::emit
