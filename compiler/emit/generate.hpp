#pragma once

#include "base/diagnostic.hpp"
#include "base/sources.hpp"
#include "emit/foreign_code.hpp"
#include "mono/program.hpp"

#include <optional>
#include <string>
#include <vector>

namespace collet::emit {

using mono::Product;

struct Options {
  Product product = Product::program;
  bool line_directives = true;
  /// The name under which the caller stores `Output::header`, beside the source, which includes it.
  std::string header_name = "library.hpp";
};

struct Output {
  std::string source;
  std::optional<std::string> header;  ///< present for a library
  std::vector<std::string> libraries; ///< to link besides `collet_runtime`, in order, each once
};

/// Reports the exported functions that have no C++ signature. It is part of checking a program.
void check_exports(const ir::Program& program, Diagnostics& diagnostics);

/// The C++ for a program that was instantiated as `options.product`. The same program always gives the same
/// text.
Output generate(mono::Program& program, const Sources& sources, const ForeignCode& foreign,
                const Options& options);

} // namespace collet::emit
