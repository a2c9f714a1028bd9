// Checks a request, and follows its redirects. libcurl could follow them, but it would keep a custom method
// after a 303, and the choice of proxy after a change of host.
#include "http/session.hpp"
#include "http/syntax.hpp"
#include "http/transfer.hpp"
#include "io/watch.hpp"

#include <algorithm>

namespace collet::detail::http {
namespace {

enum Redirect : i32 { moved = 301, found = 302, see_other = 303, temporary = 307, permanent = 308 };

bool is_redirect(i32 status) {
  return status == moved || status == found || status == see_other || status == temporary ||
         status == permanent;
}

void remove_headers(Hop& hop, std::initializer_list<std::string_view> names) {
  const auto removed = std::ranges::remove_if(hop.headers, [&](const Header& header) {
    return std::ranges::any_of(names, [&](std::string_view name) { return is_named(header, name); });
  });
  hop.headers.truncate(hop.headers.len() - removed.size());
}

/// As browsers do it.
void redirect(Hop& hop, i32 status, Url target) {
  if (status == see_other ? hop.method != "HEAD"
                          : (status == moved || status == found) && hop.method == "POST") {
    hop.method = "GET";
    hop.body = {};
    remove_headers(hop, {"Content-Type", "Content-Encoding"});
  }
  if (!equal_ignoring_case(hop.url.origin, target.origin))
    remove_headers(hop, {"Authorization", "Cookie", "Host"});
  hop.url = std::move(target);
}

Result<Hop> first_hop(const Request& request, const ClientOptions& options, const Attempt& attempt) {
  if (!is_token(as_text(request.method)))
    return attempt.failure(IoErrorKind::InvalidInput, "the method is invalid");
  if (const Header* header = find_invalid_header(view(request.headers)))
    return attempt.failure(IoErrorKind::InvalidInput, "the header '" + std::string(as_text(header->name)) +
                                                          "' has an invalid name or value");
  if (holds_nul(options.ca_file.value))
    return attempt.failure(IoErrorKind::InvalidInput, "the path of the certificates holds a NUL character");
  Result<Url> url = parse_url(as_text(request.url), attempt);
  if (!url.is_ok()) return fail(url.error);
  return Result<Hop>::ok({std::move(url.value), std::string(as_text(request.method)), clone(request.headers),
                          view(request.body)});
}

} // namespace

Async<Response> send(const Request& request, const ClientOptions& options) {
  if (cancelled()) co_return unwound();
  initialise_curl();
  const Attempt attempt = network_attempt("fetch", as_text(request.url));
  Result<Hop> hop = first_hop(request, options, attempt);
  if (!hop.is_ok()) co_return fail(hop.error);
  for (usize redirects = 0;; ++redirects) {
    Transfer transfer(hop.value, options);
    Result<Response> response = co_await transfer.run(attempt);
    const bool follows = response.is_ok() && is_redirect(response.value.status) && options.max_redirects != 0;
    const std::optional<std::string> location = follows ? transfer.location() : std::nullopt;
    if (!location) co_return std::move(response);
    if (redirects == options.max_redirects)
      co_return attempt.failure(IoErrorKind::TooLarge,
                                "more than " + std::to_string(redirects) + " redirects");
    Result<Url> target = parse_url(*location, network_attempt("follow a redirect to", *location));
    if (!target.is_ok()) co_return fail(target.error);
    redirect(hop.value, response.value.status, std::move(target.value));
  }
}

} // namespace collet::detail::http
