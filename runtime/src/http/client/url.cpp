#include "http/client/url.hpp"

#include "http/syntax.hpp"
#include "io/address.hpp"

#include <algorithm>
#include <curl/curl.h>
#include <memory>

namespace collet::detail::http {
namespace {

class ParsedUrl {
public:
  /// A relative one is resolved against what was set before.
  CURLUcode set(const std::string& text, unsigned flags = 0) {
    return handle_ ? curl_url_set(handle_.get(), CURLUPART_URL, text.c_str(), flags) : CURLUE_OUT_OF_MEMORY;
  }

  /// Empty if it has no such part.
  std::string part(CURLUPart which, unsigned flags = 0) const {
    char* found = nullptr;
    curl_url_get(handle_.get(), which, &found, flags);
    const std::unique_ptr<char, decltype(&curl_free)> owned(found, &curl_free);
    return found != nullptr ? found : "";
  }

private:
  std::unique_ptr<CURLU, decltype(&curl_url_cleanup)> handle_{curl_url(), &curl_url_cleanup};
};

bool has_scheme(std::string_view text, std::string_view scheme) {
  return equal_ignoring_case(text.substr(0, scheme.size()), scheme);
}

/// A name beyond ASCII goes to the name service in Punycode.
std::string host_to_look_up(const ParsedUrl& parsed) {
  std::string host = parsed.part(CURLUPART_HOST, CURLU_PUNYCODE);
  if (host.empty()) host = parsed.part(CURLUPART_HOST);
  host = std::string(without_brackets(host));
  std::ranges::transform(host, host.begin(), to_lower);
  const std::string zone = parsed.part(CURLUPART_ZONEID);
  return zone.empty() ? host : host + "%" + zone;
}

} // namespace

bool Url::is_named_localhost() const {
  const std::string_view name(host.data(), host.size() - (host.ends_with('.') ? 1 : 0));
  return name == "localhost" || name.ends_with(".localhost");
}

/// libcurl has put a numeric host into its usual form.
bool Url::is_loopback() const {
  const auto is_in_127 = [](std::string_view text) {
    return text.starts_with("127.") && text.find_first_not_of("0123456789.") == std::string_view::npos;
  };
  constexpr std::string_view mapped = "::ffff:";
  return is_named_localhost() || host == "::1" ||
         is_in_127(std::string_view(host).substr(host.starts_with(mapped) ? mapped.size() : 0));
}

Result<Url> parse_url(std::string_view text, const Attempt& attempt) {
  Url url;
  url.text = text;
  url.is_secure = has_scheme(text, "https://");
  if (!url.is_secure && !has_scheme(text, "http://"))
    return attempt.failure(IoErrorKind::InvalidInput, "a URL must start with http:// or https://");
  if (text.find('\0') != std::string_view::npos)
    return attempt.failure(IoErrorKind::InvalidInput, "the URL holds a NUL character");
  ParsedUrl parsed;
  if (const CURLUcode code = parsed.set(url.text); code != CURLUE_OK)
    return attempt.failure(IoErrorKind::InvalidInput, curl_url_strerror(code));
  url.host = host_to_look_up(parsed);
  url.port = static_cast<u16>(parse_length(parsed.part(CURLUPART_PORT, CURLU_DEFAULT_PORT)).value_or(0));
  url.origin = (url.is_secure ? "https://" : "http://") + join_host_and_port(url.host, url.port);
  return Result<Url>::ok(std::move(url));
}

std::string resolve_location(const Url& base, std::string_view location) {
  // Servers send spaces and raw bytes here, and browsers escape them. A fragment is never sent.
  std::string escaped;
  for (const char byte : location.substr(0, location.find('#'))) {
    if (static_cast<u8>(byte) > ' ' && static_cast<u8>(byte) < 0x7F)
      escaped += byte;
    else
      append_escaped(escaped, byte);
  }
  if (escaped.empty()) return base.text;
  // libcurl would take a slash or a question mark in the base's fragment for a part of its path.
  ParsedUrl parsed;
  const bool resolves = parsed.set(base.text.substr(0, base.text.find('#'))) == CURLUE_OK &&
                        parsed.set(escaped, CURLU_NON_SUPPORT_SCHEME) == CURLUE_OK;
  return resolves ? parsed.part(CURLUPART_URL) : escaped;
}

std::string without_credentials(std::string_view url) {
  if (url.find('@') == std::string_view::npos) return std::string(url);
  const usize scheme_end = url.find_first_of(":@");
  const bool has_slashes = url.substr(scheme_end).starts_with(":/");
  const usize start = has_slashes ? url.find_first_not_of('/', scheme_end + 1) : 0;
  // In a valid URL a later `@` belongs to the path. In another, a password may hold the `/` that spoiled it.
  const bool is_valid = has_slashes && url.find('\0') == std::string_view::npos &&
                        ParsedUrl().set(std::string(url), CURLU_NON_SUPPORT_SCHEME) == CURLUE_OK;
  const usize end = url.rfind('@', is_valid ? url.find_first_of("/?#", start) : std::string_view::npos);
  if (end == std::string_view::npos) return std::string(url);
  return std::string(url.substr(0, start)).append("***").append(url.substr(end));
}

} // namespace collet::detail::http
