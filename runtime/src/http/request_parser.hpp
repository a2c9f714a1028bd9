// Reads one request. Its source file is the only one that includes Beast, which is slow to compile.
#pragma once

#include "collet/detail/http.hpp"
#include "io/read_buffer.hpp"

#include <memory>

namespace collet::detail::http {

namespace status {
inline constexpr i32 no_content = 204;
inline constexpr i32 not_modified = 304;
inline constexpr i32 bad_request = 400;
inline constexpr i32 request_timeout = 408;
inline constexpr i32 content_too_large = 413;
inline constexpr i32 uri_too_long = 414;
inline constexpr i32 expectation_failed = 417;
inline constexpr i32 headers_too_large = 431;
inline constexpr i32 internal_error = 500;
inline constexpr i32 not_implemented = 501;
inline constexpr i32 unavailable = 503;
inline constexpr i32 version_not_supported = 505;
} // namespace status

std::string_view reason_phrase(i32 status);

/// What a request says about the form of its response.
struct Manner {
  bool keep_alive = false;
  bool is_version_1_0 = false;
  bool is_head = false;
};

class RequestParser {
public:
  enum class Step : u8 {
    needs_input,
    /// The client waits for "100 Continue" before it sends the body. Feed again afterwards.
    needs_permission,
    complete,
    rejected,
  };

  explicit RequestParser(const ServerOptions& options);
  ~RequestParser();

  /// Consumes what belongs to this request, and no more.
  Step feed(ReadBuffer& input);

  Request take_request();
  Manner manner() const;
  /// The status to answer with, after `rejected`.
  i32 rejection() const;

private:
  class Beast;
  std::unique_ptr<Beast> beast_;
};

} // namespace collet::detail::http
