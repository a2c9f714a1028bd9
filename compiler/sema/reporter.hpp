#pragma once

#include "base/diagnostic.hpp"
#include "sema/type.hpp"
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace collet::sema {

/// Reports diagnostics whose messages are formatted, and may show types.
class Reporter {
public:
  explicit Reporter(Diagnostics& sink) : diagnostics(sink) {}

  template <class... Arguments>
  Diagnostic& error(std::string_view code, Span span, fmt::format_string<Arguments...> text,
                    Arguments&&... arguments) const {
    return diagnostics.error(code, span, fmt::format(text, std::forward<Arguments>(arguments)...));
  }

  Diagnostics& diagnostics;
};

} // namespace collet::sema

template <> struct fmt::formatter<collet::sema::TypeData> : fmt::formatter<std::string> {
  template <class Context> auto format(const collet::sema::TypeData& type, Context& context) const {
    return fmt::formatter<std::string>::format(collet::sema::to_string(&type), context);
  }
};
