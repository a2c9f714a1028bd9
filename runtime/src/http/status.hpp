// The status codes that the runtime itself sends or acts on.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail::http::status {

inline constexpr i32 switching_protocols = 101;
inline constexpr i32 ok = 200;
inline constexpr i32 no_content = 204;
inline constexpr i32 reset_content = 205;
inline constexpr i32 partial_content = 206;
inline constexpr i32 multiple_choices = 300;
inline constexpr i32 moved_permanently = 301;
inline constexpr i32 found = 302;
inline constexpr i32 see_other = 303;
inline constexpr i32 not_modified = 304;
inline constexpr i32 temporary_redirect = 307;
inline constexpr i32 permanent_redirect = 308;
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

/// Whether a response ends with its header, whatever that says (RFC 9112 6.3).
inline bool has_no_body(i32 code) { return code < ok || code == no_content || code == not_modified; }

inline bool is_redirect(i32 code) {
  return code == moved_permanently || code == found || code == see_other || code == temporary_redirect ||
         code == permanent_redirect;
}

} // namespace collet::detail::http::status
