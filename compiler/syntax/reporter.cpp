#include "syntax/reporter.hpp"

#include "base/limits.hpp"

#include <fmt/format.h>

#include <utility>

namespace collet::syntax {

Diagnostic& Reporter::syntax_error(Span span, std::string message) {
  return next_destination(span).error("syntax", span, std::move(message));
}

Diagnostic& Reporter::limit_error(Span span, std::string message) {
  return next_destination(span).error("limit-exceeded", span, std::move(message));
}

bool Reporter::exhausted() const { return count_ > limits::syntax_errors; }

Diagnostics& Reporter::next_destination(Span span) {
  if (count_++ == limits::syntax_errors)
    diagnostics_
        .error("limit-exceeded", span,
               fmt::format("this file has more than {} syntax errors", limits::syntax_errors))
        .note("the rest are not reported");
  if (!exhausted()) return diagnostics_;
  discarded_ = {};
  return discarded_;
}

} // namespace collet::syntax
