#include "http/response_head.hpp"
#include "support/concurrently.hpp"

#include <fcntl.h>
#include <unistd.h>

namespace collet::detail::http {
namespace {

constexpr ServerOptions limits{200, 20, {}, {}, {}};

/// The request as "METHOD URL HEADERS BODY|LEFT OVER", or the status of its rejection.
std::string parse(const std::vector<std::string>& pieces) {
  int ends[2];
  EXPECT_EQ(pipe2(ends, O_NONBLOCK), 0);
  const Descriptor reading(ends[0]);
  const Descriptor writing(ends[1]);
  ReadBuffer input;
  RequestParser parser(limits);
  auto step = RequestParser::Step::needs_input;
  for (const std::string& piece : pieces) {
    write_fully(writing.get(), piece);
    input.fill(reading.get());
    if (step == RequestParser::Step::needs_input) step = parser.feed(input);
  }
  if (step == RequestParser::Step::rejected) return std::to_string(parser.rejection());
  if (step != RequestParser::Step::complete)
    return step == RequestParser::Step::needs_input ? "more" : "continue";
  const Request request = parser.take_request();
  return text_of(format("{} {} {} {}|", request.method, request.url, request.headers.len(),
                        lossy_string(as_text(view(request.body)))))
      .append(input.bytes());
}

/// The answer must not depend on how the bytes arrive.
void expect_parse(const std::string& text, const std::string& expected) {
  std::vector<std::string> bytes;
  for (usize cut = 0; cut < text.size(); ++cut) {
    ASSERT_EQ(parse({text.substr(0, cut), text.substr(cut)}), expected) << text << "\ncut at " << cut;
    bytes.push_back(text.substr(cut, 1));
  }
  ASSERT_EQ(parse(bytes), expected) << text << "\na byte at a time";
}

const std::string post = "POST /a HTTP/1.1\r\nHost: h\r\n";
const std::string chunked = post + "Transfer-Encoding: chunked\r\n\r\n";

TEST(RequestParser, ReadsOneRequestAndLeavesTheNext) {
  expect_parse("GET /a?b HTTP/1.1\r\nHost: h\r\n\r\nGET", "GET /a?b 1 |GET");
  expect_parse("GET / HTTP/1.0\r\n\r\n", "GET / 0 |");
  expect_parse(post + "Content-Length: 20\r\n\r\n01234567890123456789next",
               "POST /a 2 01234567890123456789|next");
  expect_parse(chunked + "3;x=y\r\nabc\r\n2\r\nde\r\n0\r\nTrailer: no\r\n\r\nnext", "POST /a 2 abcde|next");
  expect_parse(chunked + "0\r\n\r\n", "POST /a 2 |");
  expect_parse(post + "Content-Length: 3\r\n\r\nab", "more");
  expect_parse(post + "Expect: 100-Continue\r\nContent-Length: 3\r\n\r\n", "continue");
}

TEST(RequestParser, KeepsItsLimits) {
  const std::string filler = "X: " + std::string(limits.max_header_bytes - post.size() - 7, 'x');
  expect_parse(post + filler + "\r\n\r\n", "POST /a 2 |");
  expect_parse(post + filler + "x\r\n\r\n", "431");
  std::string many = post;
  for (int count = 0; count < 40; ++count) many += "A: b\r\n";
  expect_parse(many, "431");
  expect_parse("GET /" + std::string(300, 'a'), "414");
  expect_parse(post + "Content-Length: 21\r\n\r\n", "413");
  expect_parse(post + "Expect: 100-continue\r\nContent-Length: 21\r\n\r\n", "413");
  expect_parse(chunked + "f\r\n012345678901234\r\n6\r\n", "413");
  expect_parse(chunked + "ffffffffffffffff\r\n", "413");
  expect_parse(chunked + "1;" + std::string(300, 'x'), "431");
}

TEST(RequestParser, RejectsWhatCouldBeReadInTwoWays) {
  expect_parse(post + "Content-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n", "400");
  expect_parse(post + "Transfer-Encoding: chunked\r\nContent-Length: 1\r\n\r\n", "400");
  expect_parse(post + "Content-Length: 1\r\nContent-Length: 2\r\n\r\n", "400");
  expect_parse(post + "Content-Length: -1\r\n\r\n", "400");
  expect_parse(post + "Content-Length : 1\r\n\r\n", "400");
  expect_parse(post + "Transfer-Encoding: gzip\r\n\r\n", "501");
  expect_parse("POST / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n", "400");
  expect_parse(post + "Host: other\r\n\r\n", "400");
  expect_parse("GET / HTTP/1.1\r\n\r\n", "400");
  expect_parse("GET / HTTP/2.0\r\n\r\n", "505");
  expect_parse("GET / HTTP/1.1\nHost: h\r\n\r\n", "400");
  expect_parse(post + "Expect: wonders\r\n\r\n", "417");
  expect_parse(chunked + "zz\r\n", "400");
  expect_parse("\x16\x03\x01 hello\r\n\r\n", "400");
}

TEST(Response, NoTextBecomesAHeaderOfItsOwn) {
  const auto is_sendable = [](const String& name, const String& value) {
    return fault_in({200, Vec<Header>::of(Header{name, value}), {}}).is_empty();
  };
  EXPECT_TRUE(is_sendable("X-Name", "café\tau lait"));
  for (const String& bad : {String("a\r\nB: c"), String("a\nb"), String("a\rb"), String("a\0b")}) {
    EXPECT_FALSE(is_sendable("X-Name", bad));
    EXPECT_FALSE(is_sendable(bad, "value"));
  }
  EXPECT_FALSE(is_sendable("", "value"));
  EXPECT_FALSE(is_sendable("A: b", "value"));
  EXPECT_FALSE(fault_in({100}).is_empty());
}

TEST(Response, TheServerAloneSaysWhereTheBodyEnds) {
  Response response{200, Vec<Header>::of(Header{"content-length", "9"}, Header{"Date", "today"}),
                    Vec<u8>::from(as_bytes("ab"))};
  std::string head;
  EXPECT_EQ(write_head(head, response, {.keep_alive = true}), "ab");
  EXPECT_EQ(head, "HTTP/1.1 200 OK\r\nDate: today\r\nContent-Length: 2\r\n\r\n");
  EXPECT_EQ(write_head(head, response, {.is_head = true}), "");
  EXPECT_EQ(head, "HTTP/1.1 200 OK\r\nDate: today\r\nContent-Length: 2\r\nConnection: close\r\n\r\n");
  response.status = status::no_content;
  EXPECT_EQ(write_head(head, response, {.keep_alive = true, .is_version_1_0 = true}), "");
  EXPECT_EQ(head, "HTTP/1.1 204 No Content\r\nDate: today\r\nConnection: keep-alive\r\n\r\n");
}

TEST(Url, PercentEscapes) {
  EXPECT_EQ(text_of(percent_encode("a b/é~")), "a%20b%2F%C3%A9~");
  EXPECT_EQ(text_of(percent_decode("a%20b%2f%C3%A9+%zz%-1%4")), "a b/é+%zz%-1%4");
}

} // namespace
} // namespace collet::detail::http
