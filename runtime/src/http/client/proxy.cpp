#include "http/client/proxy.hpp"

#include "http/syntax.hpp"

#include <cstdlib>

namespace collet::detail::http {
namespace {

/// The value of the first that is set and not empty.
std::string_view first_variable(std::initializer_list<const char*> names) {
  for (const char* name : names)
    if (const char* value = std::getenv(name); value != nullptr && *value != '\0') return value;
  return {};
}

std::string_view without_outer_dots(std::string_view name) {
  if (name.ends_with('.')) name.remove_suffix(1);
  if (name.starts_with('.')) name.remove_prefix(1);
  return name;
}

} // namespace

bool is_exempt_from_proxy(std::string_view host, std::string_view list) {
  if (list == "*") return true;
  // An address needs no lookup and has no rival, so its ranges are left to libcurl.
  if (host.find(':') != std::string_view::npos ||
      host.find_first_not_of("0123456789.") == std::string_view::npos)
    return false;
  host = without_outer_dots(host);
  for (std::string_view domain; !(domain = take_element(list)).empty();) {
    domain = without_outer_dots(domain);
    if (domain.empty() || domain.size() > host.size()) continue;
    const usize start = host.size() - domain.size();
    if ((start == 0 || host[start - 1] == '.') && equal_ignoring_case(host.substr(start), domain))
      return true;
  }
  return false;
}

bool may_use_proxy(const Url& url) {
  // A proxy's loopback is not ours.
  if (url.is_loopback()) return false;
  // There is no `HTTP_PROXY`: under CGI, a client's header can set that.
  const std::string_view proxy =
      url.is_secure ? first_variable({"https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"})
                    : first_variable({"http_proxy", "all_proxy", "ALL_PROXY"});
  return !proxy.empty() && !is_exempt_from_proxy(url.host, first_variable({"no_proxy", "NO_PROXY"}));
}

} // namespace collet::detail::http
