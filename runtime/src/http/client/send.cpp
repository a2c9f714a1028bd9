// Checks a request, finds it a connection, and follows its redirects. libcurl could follow them, but it would
// keep a custom method after a 303, and the choice of proxy after a change of host.
#include "http/client/proxy.hpp"
#include "http/client/transfer.hpp"
#include "http/status.hpp"
#include "http/syntax.hpp"
#include "io/dial.hpp"
#include "io/resolver.hpp"
#include "io/watch.hpp"

#include <algorithm>

namespace collet::detail::http {
namespace {

/// Whether sending it twice does no more than sending it once (RFC 9110 9.2.2).
bool is_idempotent(std::string_view method) {
  constexpr std::string_view methods[] = {"GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE"};
  return std::ranges::find(methods, method) != std::end(methods);
}

/// As browsers do it.
void redirect(Hop& hop, i32 code, Url target) {
  const bool drops_a_post = code == status::moved_permanently || code == status::found;
  if (code == status::see_other ? hop.method != "HEAD" : drops_a_post && hop.method == "POST") {
    hop.method = "GET";
    hop.body = {};
    remove_headers(hop.headers, {"Content-Type", "Content-Encoding", "Content-Language", "Content-Location",
                                 "Content-Digest", "Digest", "Expect"});
  }
  if (hop.url.origin != target.origin)
    remove_headers(hop.headers, {"Authorization", "Proxy-Authorization", "Cookie", "Host"});
  hop.url = std::move(target);
}

Result<Hop> first_hop(const Request& request, const ClientOptions& options, const Attempt& attempt) {
  if (!is_token(as_text(request.method)))
    return attempt.failure(IoErrorKind::InvalidInput, "the method is invalid");
  if (const std::string fault = fault_in(view(request.headers)); !fault.empty())
    return attempt.failure(IoErrorKind::InvalidInput, "the request has " + fault);
  if (holds_nul(options.ca_file.value))
    return attempt.failure(IoErrorKind::InvalidInput, "the path of the certificates holds a NUL character");
  Result<Url> url = parse_url(as_text(request.url), attempt);
  if (!url.is_ok()) return fail(url.error);
  return Result<Hop>::ok({std::move(url.value), std::string(as_text(request.method)), clone(request.headers),
                          view(request.body)});
}

Async<Dialled> connect_to_host(const Url& url, const Attempt& attempt) {
  Result<Addresses> addresses = Result<Addresses>::ok(loopback_addresses(url.port));
  if (!url.is_named_localhost()) addresses = co_await resolve(url.host, url.port, attempt);
  if (!addresses.is_ok()) co_return fail(addresses.error);
  Result<Dialled> dialled = co_await dial(addresses.value, attempt);
  co_return std::move(dialled);
}

Async<Route> new_route(const Url& url, const Attempt& attempt) {
  if (may_use_proxy(url)) co_return Result<Route>::ok({true, true, {}});
  Result<Dialled> dialled = co_await connect_to_host(url, attempt);
  // Connections that are kept for other origins must not use up the descriptors.
  if (dialled.error.is<errors::NetError>() &&
      dialled.error.as<errors::NetError>().kind == IoErrorKind::OutOfResources && Session::close_idle())
    dialled = co_await connect_to_host(url, attempt);
  if (!dialled.is_ok()) co_return fail(dialled.error);
  co_return Result<Route>::ok({false, false, std::move(dialled.value.descriptor)});
}

struct Reply {
  Response response;
  std::optional<std::string> redirection;
};

/// Tries a kept connection if there is one. Even a new one may turn a request away unread, under HTTP/2.
Async<Reply> exchange_once(const Hop& hop, const ClientOptions& options, const Attempt& attempt) {
  constexpr int most_tries = 3;
  for (int tries = 1;; ++tries) {
    Session session = tries == 1 ? Session::take(hop.url.origin) : Session();
    Result<Route> route = Result<Route>::ok({may_use_proxy(hop.url), false, {}});
    if (!session.has_connection()) route = co_await new_route(hop.url, attempt);
    if (!route.is_ok()) co_return fail(route.error);
    Transfer transfer(hop, options, std::move(route.value));
    Result<Response> response = co_await transfer.run(session, attempt);
    if (response.is_ok()) {
      Session::keep(hop.url.origin, std::move(session));
      co_return Result<Reply>::ok({std::move(response.value), transfer.redirection()});
    }
    const bool may_repeat = !transfer.was_sent() || is_idempotent(hop.method);
    if (response.unwinding() || tries == most_tries || !transfer.lacked_a_connection() || !may_repeat)
      co_return fail(response.error);
  }
}

} // namespace

Async<Response> send(const Request& request, const ClientOptions& options) {
  if (cancelled()) co_return unwound();
  initialise_curl();
  const std::string subject = without_credentials(as_text(request.url));
  const Attempt attempt = network_attempt("fetch", subject);
  Result<Hop> hop = first_hop(request, options, attempt);
  if (!hop.is_ok()) co_return fail(hop.error);
  for (usize redirects = 0;; ++redirects) {
    Result<Reply> reply = co_await exchange_once(hop.value, options, attempt);
    if (!reply.is_ok()) co_return fail(reply.error);
    if (!reply.value.redirection) co_return Result<Response>::ok(std::move(reply.value.response));
    if (redirects == options.max_redirects)
      co_return attempt.failure(IoErrorKind::TooLarge,
                                "more than " + std::to_string(redirects) + " redirects");
    const std::string location = resolve_location(hop.value.url, *reply.value.redirection);
    const std::string shown = without_credentials(location);
    Result<Url> target = parse_url(location, network_attempt("follow a redirect to", shown));
    if (!target.is_ok()) co_return fail(target.error);
    redirect(hop.value, reply.value.response.status, std::move(target.value));
  }
}

} // namespace collet::detail::http
