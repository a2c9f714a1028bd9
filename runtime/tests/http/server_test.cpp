// The server's connections, against clients that write their own bytes.
#include "http/echo_server.hpp"
#include "http/random_requests.hpp"

namespace collet::detail::http {
namespace {

Async<Socket> client_that_sends(const EchoServer& server, std::string text) {
  Result<Socket> socket = co_await server.connect();
  const Result<Unit> written = co_await socket.value.write(as_bytes(text));
  EXPECT_EQ(kind_of(written), "ok");
  co_return std::move(socket);
}

/// Reads a response's header, and gives its status.
Async<std::string> next_status(const Socket& socket) {
  Result<Maybe<String>> line = co_await socket.read_line();
  const std::string first = line_of(line);
  while (line.value.is_some() && !line.value.value.is_empty()) line = co_await socket.read_line();
  co_return Result<std::string>::ok(first.starts_with("HTTP") ? first.substr(9, 3) : first);
}

Async<Unit> expect_status(const Socket& socket, std::string expected) {
  const Result<std::string> code = co_await next_status(socket);
  EXPECT_EQ(code.value, expected);
  co_return Result<Unit>{};
}

std::string get_request(const std::string& path = "/") {
  return "GET " + path + " HTTP/1.1\r\nHost: h\r\n\r\n";
}

std::string upload_header(usize bytes) {
  return "PUT /1 HTTP/1.1\r\nHost: h\r\nExpect: 100-continue\r\nContent-Length: " + std::to_string(bytes) +
         "\r\n\r\n";
}

/// All that the server says, without dates, when the pieces come one at a time and then the client is done.
Async<std::string> transcript(const EchoServer& server, std::vector<std::string> pieces) {
  const Result<Socket> socket = co_await server.connect();
  for (const std::string& piece : pieces) {
    co_await socket.value.write(as_bytes(piece));
    // Sleeping lets the one worker poll, and so read this piece by itself.
    if (pieces.size() > 1) co_await sleep({200'000}, test_site);
  }
  EXPECT_TRUE(socket.value.close_write().is_ok());
  std::string text;
  for (;;) {
    const Result<Maybe<String>> line = co_await socket.value.read_line();
    if (line.is_ok() && !line.value.is_some()) co_return Result<std::string>::ok(text);
    if (!line_of(line).starts_with("Date")) text += line_of(line) + "\n";
    if (kind_of(line) == "ConnectionLost") co_return Result<std::string>::ok(text);
  }
}

Async<Unit> compare_splits(const EchoServer& server) {
  RandomRequests requests;
  for (int round = 0; round < 150; ++round) {
    std::vector<std::string> pipeline(1);
    for (int count = 0; count < 3; ++count) pipeline[0] += requests.next() + (count == 1 ? "\r\n" : "");
    const Result<std::string> whole = co_await transcript(server, pipeline);
    const Result<std::string> split = co_await transcript(server, requests.split(pipeline[0], 120));
    EXPECT_EQ(split.value, whole.value) << pipeline[0];
    EXPECT_TRUE(whole.value.starts_with("HTTP/1.1 ")) << pipeline[0];
  }
  co_return Result<Unit>{};
}

TEST(Server, NoConversationDependsOnTheSplit) {
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    EchoServer server(300, 22);
    co_await cancel_after(server.serve(), compare_splits(server));
    co_return Result<Unit>{};
  });
}

Async<Unit> expect_all_answered(const std::vector<Socket>& clients) {
  for (const Socket& client : clients) co_await expect_status(client, "200");
  co_return Result<Unit>{};
}

TEST(Server, AllWhoWaitAreAdmittedInOneTurn) {
  on_each_scheduler([]() -> Async<Unit> {
    EchoServer server;
    std::vector<Socket> clients;
    while (clients.size() < 100) {
      Result<Socket> client = co_await client_that_sends(server, get_request());
      clients.push_back(std::move(client.value));
    }
    co_await cancel_after(server.serve(), expect_all_answered(clients));
    EXPECT_LT(server.turns, 5U);
    co_return Result<Unit>{};
  });
}

Async<Unit> crowd_in(const EchoServer& server) {
  const Result<Socket> busy = co_await client_that_sends(server, upload_header(1));
  co_await expect_status(busy.value, "100");
  const Result<Socket> idle = co_await client_that_sends(server, get_request());
  co_await expect_status(idle.value, "200");
  const Result<Socket> third = co_await client_that_sends(server, get_request());
  co_await expect_status(third.value, "200");
  co_await expect_status(idle.value, "<end>");
  co_await busy.value.write(as_bytes("x"));
  co_await expect_status(busy.value, "200");
  co_return Result<Unit>{};
}

Async<Unit> ask_until_dismissed(const Socket& socket) {
  for (std::string code = "200"; code == "200";) {
    co_await socket.write(as_bytes(get_request()));
    Result<std::string> next = co_await next_status(socket);
    code = next.value;
  }
  co_return Result<Unit>{};
}

Async<Unit> wait_behind_a_chatterer(const EchoServer& server) {
  Result<Socket> chatterer = co_await server.connect();
  const Result<Socket> newcomer = co_await client_that_sends(server, get_request());
  co_await ask_until_dismissed(chatterer.value);
  chatterer = {};
  co_await expect_status(newcomer.value, "200");
  co_return Result<Unit>{};
}

TEST(Server, AtItsLimitOldConnectionsMakeWay) {
  run_task(SchedulerKind::threads, []() -> Async<Unit> {
    EchoServer server;
    server.settings.max_connections = 2;
    co_await cancel_after(server.serve(), crowd_in(server));
    server.settings.max_connections = 1;
    co_await cancel_after(server.serve(), wait_behind_a_chatterer(server));
    co_return Result<Unit>{};
  });
}

/// There is room for one of the uploads, and its client sends nothing.
Async<Unit> upload_behind_a_stalled_one(const EchoServer& server) {
  const Result<Socket> stalled = co_await client_that_sends(server, upload_header(500'000));
  co_await expect_status(stalled.value, "100");
  const Result<Socket> waiting = co_await client_that_sends(server, upload_header(500'000));
  const Result<Socket> small =
      co_await client_that_sends(server, upload_header(30'000) + std::string(30'000, 'x'));
  co_await expect_status(small.value, "100");
  co_await expect_status(small.value, "200");
  co_await expect_status(waiting.value, "100");
  co_await expect_status(stalled.value, "408");
  co_await waiting.value.write(as_bytes(std::string(500'000, 'x')));
  co_await expect_status(waiting.value, "200");
  co_return Result<Unit>{};
}

/// There is room for one of the responses, and its client reads next to nothing.
Async<Unit> download_behind_a_stalled_one(const EchoServer& server) {
  const std::string large = get_request("/20000000");
  const Result<Socket> stalled = co_await client_that_sends(server, large);
  co_await expect_status(stalled.value, "200");
  const Result<Socket> small = co_await client_that_sends(server, get_request("/100"));
  co_await expect_status(small.value, "200");
  usize refusals = 0;
  for (;; ++refusals) {
    const Result<Socket> other = co_await client_that_sends(server, get_request("/100000"));
    const Result<std::string> code = co_await next_status(other.value);
    if (code.value != "503") break;
    co_await sleep({100'000'000}, test_site);
  }
  EXPECT_NE(refusals, 0U);
  const Result<Vec<u8>> rest = co_await stalled.value.read_exact(20'000'000);
  EXPECT_EQ(kind_of(rest), "ConnectionLost");
  co_return Result<Unit>{};
}

TEST(Server, StalledClientsGiveUpMemoryThatOthersNeed) {
  run_task(SchedulerKind::threads, []() -> Async<Unit> {
    EchoServer server;
    server.settings.request_memory = 800'000;
    server.settings.response_memory = 60'000;
    co_await cancel_after(server.serve(), concurrently(upload_behind_a_stalled_one(server),
                                                       download_behind_a_stalled_one(server)));
    co_return Result<Unit>{};
  });
}

Async<Unit> upload_in_chunks(const EchoServer& server) {
  std::string text = "PUT /1 HTTP/1.1\r\nHost: h\r\nTransfer-Encoding: chunked\r\n\r\n";
  for (int count = 0; count < 50; ++count) text += "1000\r\n" + std::string(0x1000, 'x') + "\r\n";
  const Result<Socket> socket = co_await client_that_sends(server, text + "0\r\n\r\n");
  co_await expect_status(socket.value, "200");
  co_return Result<Unit>{};
}

TEST(Server, UploadsGetThroughWithHardlyAnyMemory) {
  on_each_scheduler([]() -> Async<Unit> {
    EchoServer server;
    server.settings.request_memory = 100'000;
    std::vector<Async<Unit>> uploads;
    for (int count = 0; count < 20; ++count) uploads.push_back(upload_in_chunks(server));
    co_await cancel_after(server.serve(), concurrently(std::move(uploads)));
    co_return Result<Unit>{};
  });
}

} // namespace
} // namespace collet::detail::http
