#include "fuzz/readers.hpp"
#include "http/request_parser.hpp"
#include "http/syntax.hpp"
#include "http/url.hpp"

namespace collet::detail::fuzz {
namespace {

using namespace http;

constexpr ServerOptions limits{400, 100, {}, {}, {}};

struct Served {
  Request request;
  usize left_over = 0;
};

/// The first request, if it is whole and accepted, when the bytes come `step` at a time.
std::optional<Served> serve(std::string_view bytes, usize step) {
  ReadBuffer input;
  RequestParser parser(limits);
  for (;;) {
    switch (parser.feed(input)) {
    case RequestParser::Step::complete: return Served{parser.take_request(), input.size() + bytes.size()};
    case RequestParser::Step::rejected:
      require(parser.rejection() >= status::bad_request);
      return std::nullopt;
    case RequestParser::Step::needs_permission: break;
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
  if (!whole || !in_pieces) return;
  require(equal(whole->request, in_pieces->request) && whole->left_over == in_pieces->left_over);
  const Request& request = whole->request;
  require(request.body.len() <= limits.max_body_bytes && is_token(as_text(request.method)));
  // A proxy can pass on what it was given.
  require(find_invalid_header(view(request.headers)) == nullptr);
}

void read_url(std::string_view bytes) {
  const String text = lossy_string(bytes);
  require(percent_decode(percent_encode(text)) == text && is_utf8(as_text(percent_decode(text))));
  const Result<Url> url = parse_url(as_text(text), network_attempt("fetch", as_text(text)));
  require(!url.is_ok() || url.value.origin.starts_with("http://") ||
          url.value.origin.starts_with("https://"));
}

} // namespace collet::detail::fuzz
