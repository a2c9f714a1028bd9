// What std/http.fe does, with a handler that answers with the request's body, or with `/COUNT` bytes.
#pragma once

#include "collet/detail/http.hpp"
#include "io/support.hpp"

#include <atomic>

namespace collet::detail::http {

inline constexpr Duration hour{3'600'000'000'000};

struct EchoServer {
  explicit EchoServer(usize max_header_bytes = 1000, usize max_body_bytes = 1'000'000)
      : settings{{max_header_bytes, max_body_bytes, hour, hour, hour}} {}

  static Async<Unit> answer(Connection connection) {
    for (;;) {
      Result<Maybe<Request>> request = co_await connection.next_request();
      if (!request.value.is_some()) break;
      const usize count = std::strtoul(text_of(request.value.value.url).c_str() + 1, nullptr, 10);
      Response response{200, Vec<Header>::of(Header{"Date", "-"}), std::move(request.value.value.body)};
      if (count != 0) response.body = Vec<u8>::from(as_bytes(std::string(count, 'x')));
      co_await connection.respond(std::move(response));
    }
    co_await connection.finish();
    co_return Result<Unit>{};
  }

  Async<Unit> serve() {
    const Connections connections = Connections::make(settings);
    Scope scope(Policy::fail_fast, test_site);
    for (;;) {
      Result<Vec<Connection>> arrivals = co_await connections.admit(listener);
      if (!arrivals.is_ok()) break;
      admitted += arrivals.value.len();
      ++turns;
      for (Connection& connection : arrivals.value) scope.start(answer(std::move(connection)), test_site);
    }
    Exit exit;
    co_await scope.close(exit);
    co_return Result<Unit>{};
  }

  Async<Socket> connect() const { return Socket::connect("127.0.0.1", listener.port()); }

  Server settings;
  Listener listener = Listener::open("127.0.0.1", 0).value;
  std::atomic<usize> admitted{0};
  std::atomic<usize> turns{0};
};

} // namespace collet::detail::http
