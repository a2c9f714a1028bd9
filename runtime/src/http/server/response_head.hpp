// The text of a response, up to its body.
#pragma once

#include "http/server/request_head.hpp"

#include <string>

namespace collet::detail::http {

/// Why the response cannot be sent; empty if it can.
String fault_in(const Response& response);
bool asks_to_close(const Response& response);
/// A response with its reason phrase as its body.
Response error_response(i32 status);

/// Replaces the content of `head`. Returns the body that must follow, which some responses lack.
std::string_view write_head(std::string& head, const Response& response, Manner manner);

} // namespace collet::detail::http
