// The client and the server's connections against each other, so that the sanitizers see both.
// lang-tests/http tries each against programs that others wrote.
#include "http/echo_server.hpp"

namespace collet::detail::http {
namespace {

Async<Unit> ask_repeatedly(u16 port, char letter) {
  const ClientOptions options{1'000'000, 0, {}};
  for (usize size = 1; size < 1'000'000; size *= 10) {
    const Request request{"PUT", format("http://127.0.0.1:{}/", port), {}, Vec<u8>::repeat(letter, size)};
    const Result<Response> response = co_await send(request, options);
    EXPECT_EQ(kind_of(response), "ok");
    EXPECT_TRUE(equal(response.value.body, request.body));
  }
  co_return Result<Unit>{};
}

TEST(Exchange, ConcurrentClientsReuseTheirConnections) {
  on_each_scheduler([]() -> Async<Unit> {
    EchoServer server;
    const u16 port = server.listener.port();
    co_await cancel_after(server.serve(), concurrently(ask_repeatedly(port, 'a'), ask_repeatedly(port, 'b'),
                                                       ask_repeatedly(port, 'c')));
    EXPECT_LE(server.admitted, 3U);
    co_return Result<Unit>{};
  });
}

Async<Unit> accept_and_read(const Listener& listener, Socket& socket) {
  Result<Socket> accepted = co_await listener.accept();
  socket = std::move(accepted.value);
  const Result<Maybe<String>> line = co_await socket.read_line();
  EXPECT_EQ(line_of(line), "GET / HTTP/1.1");
  co_return Result<Unit>{};
}

TEST(Exchange, CancellingARequestClosesItsConnection) {
  on_each_scheduler([]() -> Async<Unit> {
    const Result<Listener> listener = Listener::open("127.0.0.1", 0);
    const Request request{"GET", format("http://127.0.0.1:{}/", listener.value.port())};
    const ClientOptions options;
    Socket socket;
    const Result<bool> finished =
        co_await cancel_after(send(request, options), accept_and_read(listener.value, socket));
    EXPECT_FALSE(finished.value);
    const Result<Vec<u8>> rest = co_await socket.read_exact(10'000);
    EXPECT_EQ(kind_of(rest), "UnexpectedEnd");
    co_return Result<Unit>{};
  });
}

} // namespace
} // namespace collet::detail::http
