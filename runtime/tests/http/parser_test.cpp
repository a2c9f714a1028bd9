#include "http/random_requests.hpp"
#include "http/server/request_parser.hpp"
#include "support/concurrently.hpp"

#include <fcntl.h>
#include <set>
#include <unistd.h>

namespace collet::detail::http {
namespace {

constexpr ServerOptions limits{200, 20, {}, {}, {}};

struct Parsed {
  /// The request as "METHOD URL HEADERS BODY|LEFT OVER", or the status of its rejection.
  std::string summary;
  /// Whether the connection stays, and the headers.
  std::string detail{};
};

Parsed parse(const std::vector<std::string>& pieces) {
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
  if (step == RequestParser::Step::rejected) return {std::to_string(parser.rejection())};
  if (step != RequestParser::Step::complete)
    return {step == RequestParser::Step::needs_input ? "more" : "continue"};
  const Request request = parser.take_request();
  std::string detail = parser.manner().keep_alive ? "keep" : "close";
  for (const Header& header : request.headers) detail += text_of(format(" {}={}", header.name, header.value));
  return {text_of(format("{} {} {} {}|", request.method, request.url, request.headers.len(),
                         lossy_string(as_text(view(request.body)))))
              .append(input.bytes()),
          detail};
}

/// The answer must not depend on how the bytes arrive.
void expect_parse(const std::string& text, const std::string& expected) {
  std::vector<std::string> bytes;
  for (usize cut = 0; cut < text.size(); ++cut) {
    ASSERT_EQ(parse({text.substr(0, cut), text.substr(cut)}).summary, expected) << text << "\ncut at " << cut;
    bytes.push_back(text.substr(cut, 1));
  }
  ASSERT_EQ(parse(bytes).summary, expected) << text << "\na byte at a time";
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
  expect_parse(post + "Transfer-Encoding: gzip\r\n\r\n", "400");
  expect_parse(post + "Transfer-Encoding: gzip, chunked\r\n\r\n", "501");
  expect_parse("POST / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n", "400");
  expect_parse(post + "Host: other\r\n\r\n", "400");
  expect_parse("GET / HTTP/1.1\r\n\r\n", "400");
  expect_parse("GET / HTTP/2.0\r\n\r\n", "505");
  expect_parse("GET / HTTP/1.1\nHost: h\r\n\r\n", "400");
  expect_parse(post + "Expect: wonders\r\n\r\n", "417");
  expect_parse(chunked + "zz\r\n", "400");
  expect_parse("\x16\x03\x01 hello\r\n\r\n", "400");
}

TEST(RequestParser, ChecksTheRequestLine) {
  const auto ask = [](const std::string& line) { return line + "\r\nHost: h\r\n\r\n"; };
  for (const char* line : {"GET a HTTP/1.1",
                           "GET * HTTP/1.1",
                           "GET h:80 HTTP/1.1",
                           "GET ?q HTTP/1.1",
                           "GET /a#b HTTP/1.1",
                           "GET  / HTTP/1.1",
                           "GET /a b HTTP/1.1",
                           "GET /\xFF HTTP/1.1",
                           "GET /\t HTTP/1.1",
                           "GET / HTTP/1.1 ",
                           "GET / http/1.1",
                           "GET / HTTP/1.10",
                           "GET / HTTP/2",
                           "GET HTTP/1.1",
                           "GET /",
                           " GET / HTTP/1.1",
                           "G(T / HTTP/1.1",
                           "GET http:///a HTTP/1.1",
                           "GET http://me@h/ HTTP/1.1",
                           "GET 1://h/ HTTP/1.1",
                           "CONNECT / HTTP/1.1",
                           "CONNECT h HTTP/1.1"})
    expect_parse(ask(line), "400");
  expect_parse(ask("OPTIONS * HTTP/1.1"), "OPTIONS * 1 |");
  expect_parse(ask("CONNECT [::1]:80 HTTP/1.1"), "CONNECT [::1]:80 1 |");
  expect_parse(ask("GET /é|{%} HTTP/1.2"), "GET /é|{%} 1 |");
  expect_parse(ask("GET / HTTP/0.9"), "505");
  expect_parse("\x16\x03\x01", "400");
}

TEST(RequestParser, ChecksTheHost) {
  const auto ask = [](const std::string& host) { return "GET / HTTP/1.1\r\nHost: " + host + "\r\n\r\n"; };
  for (const char* host : {"", "a-b_c.example.", "h:", "h:80", "%41", "[::1]", "[fe80::1%25lo]:1"})
    expect_parse(ask(host), "GET / 1 |");
  for (const char* host :
       {"a b", "a/b", "me@h", "h:x", "h:1:2", "::1", "[::1", "[::1]x", "[h]", "%4", "é", "[]"})
    expect_parse(ask(host), "400");
}

TEST(RequestParser, ChecksFieldsAndChunks) {
  for (const char* line : {" A: b", ": b", "A", "A b: c", "A: b\rc", "A: \x7F", "Content-Length: +1",
                           "Content-Length:", "Content-Length: 1 1", "Content-Length: 1,2",
                           "Transfer-Encoding:", "Transfer-Encoding: chunked, gzip",
                           "Transfer-Encoding: chunked, chunked", "Transfer-Encoding:\r\n chunked"})
    expect_parse(post + line + "\r\n\r\n", "400");
  expect_parse(post + "Content-Length: 99999999999999999999\r\n\r\n", "413");
  expect_parse(post + "Content-Length: 1, 1\r\nContent-Length: 01\r\n\r\nxy", "POST /a 3 x|y");
  expect_parse(post + "Transfer-Encoding: , Chunked\r\n\r\n0\r\n\r\n", "POST /a 2 |");
  for (const char* rest :
       {"\r\n", " 1\r\n", "-1\r\n", "0x1\r\n", "1 1\r\n", "1;\r\n", "1;a=\r\n", "1;a=\"b\r\n", "1\nx",
        "1\r\nxy", "1\r\nx\n", "1\r\nx\rx", "0\r\nno trailer\r\n", "0\r\n\n"})
    expect_parse(chunked + rest, "400");
  expect_parse(chunked + "00000000000000000001 ; a = \"b;\\\"\" ;c\r\nx\r\n0\r\n\r\n", "POST /a 2 x|");
  expect_parse(chunked + "10000000000000000\r\n", "413");
}

TEST(RequestParser, TellsWhatTheHeadersMean) {
  const auto expect_detail = [](const std::string& head, const std::string& expected) {
    EXPECT_EQ(parse({head + "\r\n\r\n"}).detail, expected) << head;
  };
  expect_detail("GET http://there:1?q HTTP/1.1\r\nhost: here", "keep host=there:1");
  expect_detail("GET http://there HTTP/1.0", "close Host=there");
  expect_detail("GET / HTTP/1.0\r\nA:\t b \r\n  c\r\n\td", "close A=b c d");
  expect_detail("GET / HTTP/1.0\r\nConnection: Keep-Alive", "keep Connection=Keep-Alive");
  expect_detail("GET / HTTP/1.0\r\nConnection: keep-alive,close", "close Connection=keep-alive,close");
  expect_detail("GET / HTTP/1.0\r\nProxy-Connection: keep-alive", "close Proxy-Connection=keep-alive");
  expect_detail("GET / HTTP/1.1\r\nHost:\r\nProxy-Connection: close", "keep Host= Proxy-Connection=close");
  expect_detail("CONNECT h:1 HTTP/1.1\r\nHost: h:1", "close Host=h:1");
}

TEST(RequestParser, NoAnswerDependsOnTheSplit) {
  RandomRequests requests;
  std::set<std::string> kinds;
  for (int round = 0; round < 3000; ++round) {
    const std::string text = requests.next();
    const Parsed whole = parse({text});
    kinds.insert(whole.summary.substr(0, 3));
    for (const usize longest : {1, 7, 80}) {
      const Parsed split = parse(requests.split(text, longest));
      ASSERT_EQ(split.summary + split.detail, whole.summary + whole.detail) << text;
    }
  }
  // Otherwise the generator has stopped reaching the cases that matter.
  for (const char* kind : {"GET", "POS", "mor", "con", "400", "413", "414", "417", "431", "501", "505"})
    EXPECT_TRUE(kinds.contains(kind)) << kind;
}

} // namespace
} // namespace collet::detail::http
