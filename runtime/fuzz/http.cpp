#include "fuzz/readers.hpp"
#include "http/client/url.hpp"
#include "http/server/request_parser.hpp"
#include "http/status.hpp"
#include "http/syntax.hpp"

namespace collet::detail::fuzz {
namespace {

using namespace http;

constexpr ServerOptions limits{400, 100, {}, {}, {}};

struct Served {
  Request request;
  usize left_over = 0;
  i32 rejection = 0;
  usize permissions = 0;
};

/// The first request, unless more of it is awaited, when the bytes come `step` at a time.
std::optional<Served> serve(std::string_view bytes, usize step) {
  ReadBuffer input;
  RequestParser parser(limits);
  for (usize permissions = 0;;) {
    switch (parser.feed(input)) {
    case RequestParser::Step::complete:
      return Served{parser.take_request(), input.size() + bytes.size(), 0, permissions};
    case RequestParser::Step::rejected:
      require(parser.rejection() >= status::bad_request);
      return Served{{}, 0, parser.rejection(), permissions};
    case RequestParser::Step::needs_permission: ++permissions; break;
    case RequestParser::Step::needs_input:
      // What it holds on to is bounded, whatever it is sent.
      require(input.size() <= limits.max_header_bytes + limits.max_body_bytes);
      if (bytes.empty()) return std::nullopt;
      deliver(bytes, step, input);
    }
  }
}

} // namespace

void read_request(std::string_view bytes) {
  const usize step = 1 + usize{take_byte(bytes)};
  const std::optional<Served> whole = serve(bytes, ReadBuffer::chunk);
  const std::optional<Served> in_pieces = serve(bytes, step);
  require(whole.has_value() == in_pieces.has_value());
  if (!whole || !in_pieces) return;
  require(whole->rejection == in_pieces->rejection && whole->permissions == in_pieces->permissions);
  if (whole->rejection != 0) return;
  require(equal(whole->request, in_pieces->request) && whole->left_over == in_pieces->left_over);
  const Request& request = whole->request;
  require(request.body.len() <= limits.max_body_bytes && is_token(as_text(request.method)));
  // A proxy can pass on what it was given.
  require(fault_in(view(request.headers)).empty());
}

void read_url(std::string_view bytes) {
  const String text = lossy_string(bytes);
  require(percent_decode(percent_encode(text)) == text && is_utf8(as_text(percent_decode(text))));
  const Result<Url> url = parse_url(as_text(text), network_attempt("fetch", as_text(text)));
  require(!url.is_ok() || url.value.origin.starts_with("http://") ||
          url.value.origin.starts_with("https://"));
  // Whatever the password, if the URL is refused for it then it is not shown.
  const std::string guarded = "http://user:" + std::string(as_text(text)) + "@host/";
  const std::string shown = without_credentials(guarded);
  require(parse_url(guarded, network_attempt("fetch", shown)).is_ok() || shown == "http://***@host/");
}

} // namespace collet::detail::fuzz
