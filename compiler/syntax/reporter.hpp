#pragma once

#include "base/diagnostic.hpp"

#include <string>

namespace collet::syntax {

/// Counts the errors in one file, and stops passing them on at the limit.
class Reporter {
public:
  explicit Reporter(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  Diagnostic& syntax_error(Span span, std::string message);
  Diagnostic& limit_error(Span span, std::string message);

  [[nodiscard]] unsigned count() const { return count_; }
  /// Nothing more will be reported, so there is no use in going on.
  [[nodiscard]] bool exhausted() const;

private:
  Diagnostics& next_destination(Span span);

  Diagnostics& diagnostics_;
  Diagnostics discarded_;
  unsigned count_ = 0;
};

} // namespace collet::syntax
