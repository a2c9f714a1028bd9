#pragma once

// The bytes that pass between the driver and the helper executable. Both link this file.

#include "frontend/header_messages.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace collet::foreign {

std::string encode(const Request& request);
std::string encode(const Reply& reply);
std::optional<Request> decode_request(std::string_view bytes);
std::optional<Reply> decode_reply(std::string_view bytes);

} // namespace collet::foreign
