#include "http/server/response_head.hpp"
#include "http/status.hpp"
#include "io/support.hpp"

namespace collet::detail::http {
namespace {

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

/// All that is sent after the status line, for a response with one header besides its date.
std::string sent_for(i32 code, Header header, std::string_view body, Manner manner) {
  const Response response{code, Vec<Header>::of(Header{"Date", "-"}, std::move(header)),
                          Vec<u8>::from(as_bytes(body))};
  manner.keep_alive = true;
  std::string head;
  const std::string_view rest = write_head(head, response, manner);
  return head.substr(head.find("-\r\n") + 3).append(rest);
}

TEST(Response, ALengthIsTrueOrLeftOut) {
  const Manner head{.is_head = true};
  EXPECT_EQ(sent_for(200, {"Content-Length", "77"}, "", head), "Content-Length: 77\r\n\r\n");
  EXPECT_EQ(sent_for(200, {"Content-Length", "many"}, "", head), "\r\n");
  EXPECT_EQ(sent_for(200, {"A", "b"}, "", head), "A: b\r\n\r\n");
  EXPECT_EQ(sent_for(200, {"Content-Length", "77"}, "", {}), "Content-Length: 0\r\n\r\n");
  EXPECT_EQ(sent_for(205, {"A", "b"}, "text", {}), "A: b\r\nContent-Length: 0\r\n\r\n");
  EXPECT_EQ(sent_for(304, {"A", "b"}, "text", {}), "A: b\r\n\r\n");
  EXPECT_EQ(sent_for(200, {"A", "b"}, "", {.is_connect = true}), "A: b\r\n\r\n");
  EXPECT_EQ(sent_for(405, {"A", "b"}, "", {.is_connect = true}), "A: b\r\nContent-Length: 0\r\n\r\n");
}

TEST(Response, ConnectionIsAList) {
  EXPECT_TRUE(asks_to_close({200, Vec<Header>::of(Header{"connection", "Upgrade, Close"})}));
  EXPECT_FALSE(asks_to_close({200, Vec<Header>::of(Header{"connection", "closer"})}));
  EXPECT_EQ(sent_for(426, {"Connection", "keep-alive, Upgrade"}, "", {}),
            "Connection: Upgrade\r\nContent-Length: 0\r\n\r\n");
}

TEST(Response, AFaultShowsNoValue) {
  EXPECT_EQ(text_of(fault_in({200, Vec<Header>::of(Header{"Set-Cookie", "secret\n"})})),
            "it has an invalid header: the value of 'Set-Cookie' holds a control character");
  EXPECT_EQ(text_of(fault_in({200, Vec<Header>::of(Header{"Set-Cookie: secret", ""})})),
            "it has an invalid header: its name is no token after 'Set-Cookie'");
}

} // namespace
} // namespace collet::detail::http
