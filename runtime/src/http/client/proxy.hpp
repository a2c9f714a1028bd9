// Whether the environment may send a request through a proxy.
#pragma once

#include "http/client/url.hpp"

namespace collet::detail::http {

/// False only if it surely goes straight to its host. Otherwise libcurl decides, and connects by itself.
bool may_use_proxy(const Url& url);
/// Whether a list in the manner of `no_proxy` has the name, or a domain above it.
bool is_exempt_from_proxy(std::string_view host, std::string_view list);

} // namespace collet::detail::http
