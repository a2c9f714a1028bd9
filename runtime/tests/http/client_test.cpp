// The client against a server that follows a script.
#include "collet/detail/http.hpp"
#include "http/client/session.hpp"
#include "http/syntax.hpp"
#include "io/support.hpp"
#include "support/name_service.hpp"

#include <fcntl.h>
#include <set>

namespace collet::detail::http {
namespace {

const std::string empty_reply = "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n";
/// A reply that ends in this closes the connection afterwards.
const std::string then_close = "<close>";

struct Script {
  Script(std::vector<std::string> replies) : replies(std::move(replies)) { Session::close_idle(); }
  String url(const String& host = "127.0.0.1") const {
    return format("http://{}:{}/", host, listener.port());
  }

  std::vector<std::string> replies;
  Listener listener = Listener::open("127.0.0.1", 0).value;
  /// The methods that came, with a bar for each new connection.
  std::string seen;
};

/// Its requests have no body.
Async<Unit> follow(Script& script) {
  for (usize next = 0;;) {
    const Result<Socket> peer = co_await script.listener.accept();
    if (!peer.is_ok()) co_return fail(peer.error);
    script.seen += "|";
    for (bool is_open = true; is_open;) {
      Result<Maybe<String>> line = co_await peer.value.read_line();
      if (!line.value.is_some()) break;
      script.seen += line_of(line).substr(0, line_of(line).find(' ') + 1);
      while (line.value.is_some() && !line.value.value.is_empty()) line = co_await peer.value.read_line();
      const std::string& reply = script.replies.at(next++);
      is_open = !reply.ends_with(then_close);
      co_await peer.value.write(as_bytes(std::string_view(reply).substr(0, reply.find(then_close))));
    }
  }
}

Async<Unit> expect_outcome(Request request, std::string expected) {
  const ClientOptions options{1000, 5, {}};
  const Result<Response> response = co_await send(request, options);
  EXPECT_EQ(response.is_ok() ? std::to_string(response.value.status) : kind_of(response), expected)
      << shown(response.error);
  co_return Result<Unit>{};
}

Async<Unit> ask_after_a_get(Script& script, String method, std::string expected) {
  Request first{"GET", script.url()};
  Request second{method, script.url()};
  co_await expect_outcome(std::move(first), "200");
  co_await expect_outcome(std::move(second), expected);
  co_return Result<Unit>{};
}

TEST(Client, OnlyAnIdempotentRequestIsSentAgain) {
  on_each_scheduler([]() -> Async<Unit> {
    for (const std::string method : {"POST", "PATCH", "LOCK", "GET", "PUT", "DELETE"}) {
      const bool repeats = method == "GET" || method == "PUT" || method == "DELETE";
      Script script({empty_reply, then_close, empty_reply});
      co_await cancel_after(follow(script),
                            ask_after_a_get(script, string_of(method), repeats ? "200" : "ConnectionLost"));
      EXPECT_EQ(script.seen, "|GET " + method + (repeats ? " |" + method + " " : " "));
    }
    Script script({empty_reply, then_close, then_close});
    co_await cancel_after(follow(script), ask_after_a_get(script, "GET", "UnexpectedEnd"));
    EXPECT_EQ(script.seen, "|GET GET |GET ");
    co_return Result<Unit>{};
  });
}

TEST(Client, APostAvoidsAConnectionThatClosedWhileItWasIdle) {
  // One worker, so the server has closed before the client runs again.
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    Script script({empty_reply + then_close, empty_reply});
    co_await cancel_after(follow(script), ask_after_a_get(script, "POST", "200"));
    EXPECT_EQ(script.seen, "|GET |POST ");
    co_return Result<Unit>{};
  });
}

TEST(Client, AFailedExpectationIsTheResponse) {
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    Script script({"HTTP/1.1 417 No\r\nContent-Length: 2\r\n\r\nno"});
    Request request{"POST", script.url(), Vec<Header>::of(Header{"Expect", "100-continue"}),
                    Vec<u8>::repeat('x', 100'000)};
    co_await cancel_after(follow(script), expect_outcome(std::move(request), "417"));
    EXPECT_EQ(script.seen, "|POST ");
    co_return Result<Unit>{};
  });
}

TEST(Client, ABrokenResponseSaysHow) {
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    const std::string start = "HTTP/1.1 200 OK\r\n";
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"HTTP/1.1 200", "UnexpectedEnd"},
        {start + "A: b\r\n", "UnexpectedEnd"},
        {start + "Transfer-Encoding: chunked\r\n\r\n1\r\nx\r\n", "UnexpectedEnd"},
        {start + "Content-Length: 2\r\nContent-Length: 1\r\n\r\nxy", "InvalidData"},
        {start + "A: " + std::string(110'000, 'x') + "\r\n\r\n", "TooLarge"},
        {"HTTP/1.1 302 Found\r\nLocation: http://[\r\n\r\n", "InvalidInput"},
        {"HTTP/1.1 302 Found\r\n\r\n", "302"}};
    for (const auto& [reply, expected] : cases) {
      Script script({reply + then_close});
      Request request{"GET", script.url()};
      co_await cancel_after(follow(script), expect_outcome(std::move(request), expected));
    }
    co_return Result<Unit>{};
  });
}

TEST(Client, ItFindsAHostAsSocketsDo) {
  run_task(SchedulerKind::threads, []() -> Async<Unit> {
    for (const String& host : {String("pair.test"), String("app.localhost"), String("unknown.test")}) {
      Script script({empty_reply});
      const SilentAddress silent(script.listener.port());
      // The kernel would give up on the first address only after two minutes.
      const Timeout limit({100'000'000'000}, test_site);
      Request request{"GET", script.url(host)};
      const std::string expected = host == "unknown.test" ? "UnknownHost" : "200";
      co_await cancel_after(follow(script), expect_outcome(std::move(request), expected));
    }
    co_return Result<Unit>{};
  });
}

std::set<int> inheritable_descriptors() {
  std::set<int> numbers;
  for (int number = 0; number < 256; ++number)
    if (fcntl(number, F_GETFD) == 0) numbers.insert(number);
  return numbers;
}

TEST(Client, NoDescriptorIsLeftForChildren) {
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    Script script({empty_reply, empty_reply});
    const std::set<int> before = inheritable_descriptors();
    co_await cancel_after(follow(script), ask_after_a_get(script, "GET", "200"));
    EXPECT_EQ(inheritable_descriptors(), before);
    co_return Result<Unit>{};
  });
}

} // namespace
} // namespace collet::detail::http
