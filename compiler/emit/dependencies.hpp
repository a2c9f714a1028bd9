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
  /// Whether some header is not the runtime's, so that its macros are unknown.
  [[nodiscard]] bool has_foreign_header() const;
};

} // namespace collet::emit
