#pragma once

#include "base/limits.hpp"
#include "base/span.hpp"

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace collet {

enum class Severity : std::uint8_t { error, warning };

struct Label {
  Span span;
  std::string text;
};

/// Replaces the text of a span. An empty span inserts, and an empty replacement deletes.
struct Edit {
  Span span;
  std::string replacement;
};

/// One way to repair a problem. Its edits are in one file, in order, and do not overlap.
struct Fix {
  std::string title;
  std::vector<Edit> edits;
};

/// A problem as data; rendering is elsewhere. `labels[0]` is the primary place.
struct Diagnostic {
  Severity severity = Severity::error;
  std::string_view code;
  std::string message;
  std::vector<Label> labels;
  std::vector<std::string> notes;
  std::string help_text;
  std::vector<Fix> fixes; ///< alternatives, the likeliest first

  /// Sets the text under the primary place.
  Diagnostic& here(std::string text);
  Diagnostic& label(Span span, std::string text);
  Diagnostic& note(std::string text);
  Diagnostic& help(std::string text);
  /// A fix that would touch code without a place in the source is not offered.
  Diagnostic& fix(std::string title, std::vector<Edit> edits);
  Diagnostic& fix(std::string title, Span span, std::string replacement);
};

class Diagnostics {
public:
  /// `code` is always a string literal at the call, so that a test can find every code.
  Diagnostic& error(std::string_view code, Span span, std::string message);
  Diagnostic& warning(std::string_view code, Span span, std::string message);

  [[nodiscard]] std::size_t error_count() const { return error_count_; }
  /// From here on, errors go without the hints that take a search of the whole program.
  [[nodiscard]] bool is_flooded() const { return error_count_ > limits::errors_with_hints; }
  /// In source order, without repeats of one code at one place.
  [[nodiscard]] std::vector<Diagnostic> sorted() const;

private:
  std::deque<Diagnostic> all_;
  std::size_t error_count_ = 0;
};

} // namespace collet
