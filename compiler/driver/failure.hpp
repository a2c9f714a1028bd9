#pragma once

#include "base/diagnostic.hpp"

#include <exception>
#include <string>
#include <string_view>
#include <utility>

namespace collet::driver {

/// The exit statuses of `collet` itself.
namespace status {
inline constexpr int success = 0;
inline constexpr int rejected = 1;  ///< the program is at fault
inline constexpr int wrong_use = 2; ///< the command line, the files or the machine are
inline constexpr int compiler_bug = 70;
} // namespace status

/// A problem that has no place in the source and ends the command.
class Failure : public std::exception {
public:
  /// `code` is a string literal at the call, as with `Diagnostics::error`.
  static Failure error(std::string_view code, std::string message, int status = status::wrong_use) {
    Failure failure;
    failure.diagnostic_.code = code;
    failure.diagnostic_.message = std::move(message);
    failure.status_ = status;
    return failure;
  }

  static Failure bug(std::string message) {
    return error("compiler-bug", std::move(message), status::compiler_bug)
        .help("this is a bug in Collet, not in your program; please report it, with the program");
  }

  Failure&& note(std::string text) && {
    if (!text.empty()) diagnostic_.note(std::move(text));
    return std::move(*this);
  }

  Failure&& help(std::string text) && {
    diagnostic_.help(std::move(text));
    return std::move(*this);
  }

  [[nodiscard]] const Diagnostic& diagnostic() const { return diagnostic_; }
  [[nodiscard]] int status() const { return status_; }
  [[nodiscard]] const char* what() const noexcept override { return diagnostic_.message.c_str(); }

private:
  Diagnostic diagnostic_;
  int status_ = status::wrong_use;
};

} // namespace collet::driver
