#include "http/url.hpp"

#include "http/syntax.hpp"

#include <curl/curl.h>
#include <memory>

namespace collet::detail::http {
namespace {

std::string part_of(CURLU* url, CURLUPart part) {
  char* found = nullptr;
  curl_url_get(url, part, &found, CURLU_DEFAULT_PORT);
  const std::unique_ptr<char, decltype(&curl_free)> owned(found, &curl_free);
  return found != nullptr ? found : "";
}

/// libcurl has put a numeric host into its usual form.
bool names_loopback(std::string_view host) {
  const bool is_numeric = host.find_first_not_of("0123456789.") == std::string_view::npos;
  return equal_ignoring_case(host, "localhost") || host == "[::1]" ||
         (is_numeric && host.starts_with("127."));
}

} // namespace

Result<Url> parse_url(std::string_view text, const Attempt& attempt) {
  const auto starts_with = [&](std::string_view scheme) {
    return equal_ignoring_case(text.substr(0, scheme.size()), scheme);
  };
  if (!starts_with("http://") && !starts_with("https://"))
    return attempt.failure(IoErrorKind::InvalidInput, "a URL must start with http:// or https://");
  if (text.find('\0') != std::string_view::npos)
    return attempt.failure(IoErrorKind::InvalidInput, "the URL holds a NUL character");
  const std::unique_ptr<CURLU, decltype(&curl_url_cleanup)> parsed(curl_url(), &curl_url_cleanup);
  Url url{std::string(text), "", false};
  if (const CURLUcode code = curl_url_set(parsed.get(), CURLUPART_URL, url.text.c_str(), 0);
      code != CURLUE_OK)
    return attempt.failure(IoErrorKind::InvalidInput, curl_url_strerror(code));
  const std::string host = part_of(parsed.get(), CURLUPART_HOST);
  url.origin =
      part_of(parsed.get(), CURLUPART_SCHEME) + "://" + host + ":" + part_of(parsed.get(), CURLUPART_PORT);
  url.is_loopback = names_loopback(host);
  return Result<Url>::ok(std::move(url));
}

} // namespace collet::detail::http
