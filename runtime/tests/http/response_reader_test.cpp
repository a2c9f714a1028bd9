#include "http/client/response_reader.hpp"
#include "io/support.hpp"

#include <zlib.h>
#include <zstd.h>

namespace collet::detail::http {
namespace {

using namespace std::string_literals;

/// Longer than one piece of a decoder's output.
const std::string plain = [] {
  std::string text;
  for (int count = 0; count < 5000; ++count) text += "squeeze ";
  return text;
}();
const std::string plain_in_brotli =
    "\x1B\x3F\x9C\xF8\x8D\x94\x6E\xDE\x44\x15\x37\xD7\x65\x20\x75\x7A\xE3\xB7\x70\x80\xFC\x24\x40\xE3\x02"s;

constexpr int gzip_bits = MAX_WBITS + 16;

std::string deflated(std::string text, int window_bits) {
  z_stream stream{};
  deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, window_bits, MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  EXPECT_EQ(deflate(&stream, Z_FINISH), Z_STREAM_END);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string in_zstd(const std::string& text) {
  std::string packed(ZSTD_compressBound(text.size()), '\0');
  packed.resize(ZSTD_compress(packed.data(), packed.size(), text.data(), text.size(), 1));
  return packed;
}

/// The headers and the body, or the kind of the error. A line without a colon is a status.
std::string received(const std::vector<std::string>& lines, std::string_view body, usize step = 1000,
                     usize limit = 100'000) {
  const ClientOptions options{limit, 0, {}};
  const Attempt attempt = network_attempt("fetch", "it");
  ResponseReader reader(options, false);
  bool goes_on = true;
  for (const std::string& line : lines) goes_on = goes_on && reader.read_line(line + "\r\n");
  for (usize start = 0; goes_on && start < body.size(); start += step)
    goes_on = reader.read_body(body.substr(start, step));
  const Result<Response> response = goes_on ? reader.finish(attempt) : std::move(*reader.fault(attempt));
  if (!response.is_ok()) return kind_of(response);
  std::string text;
  for (const Header& header : response.value.headers)
    text += text_of(format("{}={} ", header.name, header.value));
  const std::string_view bytes = as_text(view(response.value.body));
  return text.append(bytes == plain ? "<plain>" : bytes);
}

const std::string success = "HTTP/1.1 200 OK";

TEST(ResponseReader, EveryCodingIsUndoneAndNoneMayEndEarly) {
  const std::pair<std::string, std::string> codings[] = {
      {"gzip", deflated(plain, gzip_bits)},
      {"X-GZIP", deflated(plain, gzip_bits)},
      {"deflate", deflated(plain, MAX_WBITS)},
      {"deflate", deflated(plain, -MAX_WBITS)},
      {"br", plain_in_brotli},
      {"zstd", in_zstd(plain)},
      {"br, identity, gzip", deflated(plain_in_brotli, gzip_bits)}};
  for (const auto& [name, packed] : codings) {
    SCOPED_TRACE(name);
    const std::vector<std::string> head{success, "Content-Encoding: " + name, ""};
    for (const usize step : {1, 2, 3, 1000}) EXPECT_EQ(received(head, packed, step), "<plain>");
    for (usize cut = 0; cut < packed.size(); ++cut)
      ASSERT_EQ(received(head, packed.substr(0, cut)), "UnexpectedEnd") << cut;
    EXPECT_EQ(received(head, packed + "and then rubbish"), "InvalidData");
    EXPECT_EQ(received(head, packed, 1000, plain.size()), "<plain>");
    EXPECT_EQ(received(head, packed, 1000, plain.size() - 1), "TooLarge");
  }
}

TEST(ResponseReader, GzipHasMembersAndAChecksum) {
  const std::vector<std::string> head{success, "Content-Encoding: gzip", ""};
  std::string two = deflated("one ", gzip_bits) + deflated("two", gzip_bits);
  for (const usize step : {1, 1000}) EXPECT_EQ(received(head, two + "\0\0"s, step), "one two");
  EXPECT_EQ(received(head, two.substr(0, two.size() - 1)), "UnexpectedEnd");
  ++two[two.size() - 5];
  EXPECT_EQ(received(head, two), "InvalidData");
}

TEST(ResponseReader, HeadersDescribeTheBodyThatIsReturned) {
  const std::string packed = deflated(plain, gzip_bits);
  const std::string length = "Content-Length: " + std::to_string(packed.size());
  EXPECT_EQ(received({success, "Content-Encoding: gzip", length, "Content-Digest: x", ""}, packed),
            "Content-Length=40000 <plain>");
  EXPECT_EQ(
      received({success, "Transfer-Encoding: gzip, chunked", "Content-Length: 1", "", "A: trailer"}, packed),
      "Content-Length=40000 <plain>");
  EXPECT_EQ(received({success, "Content-Encoding: gzip", "Content-Length: 0", ""}, ""), "Content-Length=0 ");
  EXPECT_EQ(received({success, "Content-Encoding: odd, gzip", ""}, "as is"),
            "Content-Encoding=odd, gzip as is");
  EXPECT_EQ(received({"HTTP/2 206", "Content-Encoding: gzip", ""}, "part"), "Content-Encoding=gzip part");
  EXPECT_EQ(received({"HTTP/1.1 304 Same", "Content-Encoding: br", "Content-Length: 9", ""}, ""),
            "Content-Encoding=br Content-Length=9 ");
  EXPECT_EQ(received({"HTTP/1.1 103 Hints", "A: early", "", success, "B : x\ry", "\tz", "HTTP/1: v", ""}, ""),
            "B=x y z HTTP/1=v ");
}

TEST(ResponseReader, DoubtfulFramingIsAnError) {
  EXPECT_EQ(received({success, "A: b"}, ""), "UnexpectedEnd");
  EXPECT_EQ(received({"HTTP/1.1 100 Continue", ""}, ""), "UnexpectedEnd");
  EXPECT_EQ(received({"HTTP/2 200", "Content-Length: 3", ""}, "ab"), "UnexpectedEnd");
  EXPECT_EQ(received({success, "Content-Length: 3", "Content-Length: 2", ""}, "ab"), "InvalidData");
  EXPECT_EQ(received({success, "Content-Length: 2x", ""}, "ab"), "InvalidData");
  EXPECT_EQ(received({success, "Transfer-Encoding: odd", ""}, "ab"), "InvalidData");
  EXPECT_EQ(received({success, "Content-Length: 99999999999999999999", ""}, "ab"), "TooLarge");
}

} // namespace
} // namespace collet::detail::http
