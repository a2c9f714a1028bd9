#pragma once

#include "driver/files.hpp"

#include <string_view>

namespace collet::driver {

std::string_view version();

/// Collet's own files. They are found relative to the executable, so a prefix can be moved.
struct Installation {
  Path headers;          ///< holds `collet/`
  Path libraries;        ///< the prebuilt runtime, and the helper executable
  Path standard_library; ///< `.fe` files
  Path runtime_sources;
  Path error_pages;

  /// Throws `Failure` if the files are not there.
  static Installation find();
};

} // namespace collet::driver
