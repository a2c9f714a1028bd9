#include "io/stream.hpp"
#include "io/support.hpp"

#include <fcntl.h>
#include <sys/resource.h>

namespace collet::detail {
namespace {

struct Pair {
  Socket client;
  Socket server;
};

Async<Pair> connected_pair(String listen_on = "127.0.0.1", String connect_to = "127.0.0.1") {
  const Result<Listener> listener = Listener::open(listen_on, 0);
  if (!listener.is_ok()) co_return fail(listener.error);
  Result<Socket> client = co_await Socket::connect(connect_to, listener.value.port());
  if (!client.is_ok()) co_return fail(client.error);
  Result<Socket> server = co_await listener.value.accept();
  EXPECT_EQ(kind_of(server), "ok");
  co_return Result<Pair>::ok({std::move(client.value), std::move(server.value)});
}

Async<Unit> say(const Socket& socket, std::string text) {
  const Result<Unit> written = co_await socket.write(as_bytes(text));
  EXPECT_EQ(kind_of(written), "ok");
  co_return Result<Unit>{};
}

Async<Unit> expect_line(const Socket& socket, std::string expected) {
  const Result<Maybe<String>> line = co_await socket.read_line();
  EXPECT_EQ(line_of(line), expected);
  co_return Result<Unit>{};
}

Async<Unit> converse_with_half_close() {
  const Result<Pair> pair = co_await connected_pair("localhost", "localhost");
  const Pair& ends = pair.value;
  ends.server.set_line_limit(10);
  co_await say(ends.client, "one\r\n\n" + std::string(100'000, 'x') + "\n\xFF\n0123456789\r\nlast");
  EXPECT_TRUE(ends.client.close_write().is_ok());
  for (const char* line : {"one", "", "<TooLarge>", "<InvalidData>", "0123456789", "last", "<end>", "<end>"})
    co_await expect_line(ends.server, line);
  co_await say(ends.server, "still open\n");
  co_await expect_line(ends.client, "still open");
  co_return Result<Unit>{};
}

TEST(Net, LinesLimitsAndHalfClose) { on_each_scheduler(converse_with_half_close); }

TEST(Net, OneListenerServesBothFamilies) {
  if (access("/proc/net/if_inet6", F_OK) != 0) GTEST_SKIP() << "no IPv6";
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    const Result<Pair> version6 = co_await connected_pair("::1", "[::1]");
    if (kind_of(version6) == "Unreachable") co_return Result<Unit>{};
    EXPECT_TRUE(text_of(version6.value.server.peer_address()).starts_with("[::1]:"));
    const Result<Pair> mapped = co_await connected_pair("::ffff:127.0.0.1", "127.0.0.1");
    EXPECT_TRUE(text_of(mapped.value.server.peer_address()).starts_with("127.0.0.1:"));
    co_return Result<Unit>{};
  });
}

TEST(Net, FailuresSayWhatHappened) {
  on_each_scheduler([]() -> Async<Unit> {
    Result<Listener> listener = Listener::open("127.0.0.1", 0);
    const u16 port = listener.value.port();
    EXPECT_EQ(kind_of(Listener::open("127.0.0.1", port)), "AddressInUse");
    Listener::close(std::move(listener.value));
    const Result<Socket> refused = co_await Socket::connect("127.0.0.1", port);
    EXPECT_EQ(shown(refused.error),
              "NetError { kind: ConnectionRefused, message: \"cannot connect to 127.0.0.1:" +
                  std::to_string(port) + ": Connection refused\" }");
    const Result<Socket> unnamed = co_await Socket::connect("127.0.0.1\0.example", port);
    EXPECT_EQ(kind_of(unnamed), "UnknownHost");
    co_return Result<Unit>{};
  });
}

TEST(Net, WritingToAClosedPeerFailsWithoutASignal) {
  on_each_scheduler([]() -> Async<Unit> {
    Result<Pair> pair = co_await connected_pair();
    EXPECT_TRUE(Socket::close(std::move(pair.value.server)).is_ok());
    for (int failures = 0; failures < 2;) {
      const Result<Unit> written = co_await pair.value.client.write(as_bytes("anybody?"));
      if (written.is_ok()) continue;
      EXPECT_EQ(kind_of(written), "ConnectionLost");
      ++failures;
    }
    co_return Result<Unit>{};
  });
}

/// The peer sends half a line and closes, which is a reset if it has left something unread.
Async<Unit> read_after_a_failed_write(bool peer_resets, std::string expected) {
  Result<Pair> pair = co_await connected_pair();
  const Socket& socket = pair.value.client;
  co_await say(pair.value.server, "whole\nhal");
  if (peer_resets) pair.value.server.stream->discard_unsent();
  EXPECT_TRUE(Socket::close(std::move(pair.value.server)).is_ok());
  for (bool written = true; written;) {
    const Result<Unit> result = co_await socket.write(as_bytes("anybody?"));
    written = result.is_ok();
  }
  co_await expect_line(socket, "whole");
  co_await expect_line(socket, expected);
  co_await expect_line(socket, peer_resets ? expected : "<end>");
  co_return Result<Unit>{};
}

TEST(Net, AResetFailsEveryLaterReadWhoeverSawItFirst) {
  on_each_scheduler([]() -> Async<Unit> {
    co_await read_after_a_failed_write(true, "<ConnectionLost>");
    co_await read_after_a_failed_write(false, "hal");
    Result<Pair> pair = co_await connected_pair();
    co_await say(pair.value.server, "hal");
    pair.value.server.stream->discard_unsent();
    EXPECT_TRUE(Socket::close(std::move(pair.value.server)).is_ok());
    for (int count = 0; count < 2; ++count) co_await expect_line(pair.value.client, "<ConnectionLost>");
    co_return Result<Unit>{};
  });
}

TEST(Net, CancelledReadsLoseNothing) {
  on_each_scheduler([]() -> Async<Unit> {
    const Result<Pair> pair = co_await connected_pair();
    const Pair& ends = pair.value;
    std::string sent;
    for (unsigned round = 0; round < 50; ++round) {
      sent += std::to_string(round);
      co_await say(ends.client, std::to_string(round));
      const Result<bool> line = co_await cancel_after(ends.server.read_line(), yields(round));
      const Result<bool> block = co_await cancel_after(ends.server.read_exact(1000), yields(round));
      EXPECT_FALSE(line.value || block.value);
    }
    co_await say(ends.client, "\nrest");
    EXPECT_TRUE(ends.client.close_write().is_ok());
    co_await expect_line(ends.server, sent);
    const Result<Vec<u8>> too_many = co_await ends.server.read_exact(5);
    EXPECT_EQ(kind_of(too_many), "UnexpectedEnd");
    co_await expect_line(ends.server, "rest");
    co_return Result<Unit>{};
  });
}

Async<Unit> read_one_byte(const Socket& socket) {
  co_await socket.read_exact(1);
  co_return Result<Unit>{};
}

TEST(Net, AWriteCancelledMidwayFailsLaterWrites) {
  on_each_scheduler([]() -> Async<Unit> {
    const Result<Pair> pair = co_await connected_pair();
    const std::string flood(64U << 20U, 'x');
    const Result<bool> finished =
        co_await cancel_after(pair.value.client.write(as_bytes(flood)), read_one_byte(pair.value.server));
    EXPECT_FALSE(finished.value);
    const Result<Unit> later = co_await pair.value.client.write(as_bytes("more"));
    EXPECT_EQ(kind_of(later), "ConnectionLost");
    co_return Result<Unit>{};
  });
}

constexpr usize long_line = 900'000;

Async<Unit> expect_uniform_lines(const Socket& socket, int count) {
  for (; count != 0; --count) {
    const Result<Maybe<String>> read = co_await socket.read_line();
    const std::string line = line_of(read);
    EXPECT_TRUE(line == std::string(long_line, line[0]));
  }
  co_return Result<Unit>{};
}

TEST(Net, SeveralReadersAndWritersTakeTurnsInBothDirections) {
  on_each_scheduler([]() -> Async<Unit> {
    const Result<Pair> pair = co_await connected_pair();
    std::vector<Async<Unit>> calls;
    for (const Socket* socket : {&pair.value.client, &pair.value.server}) {
      for (char letter = 'a'; letter < 'i'; ++letter)
        calls.push_back(say(*socket, std::string(long_line, letter) + "\n"));
      for (int reader = 0; reader < 2; ++reader) calls.push_back(expect_uniform_lines(*socket, 4));
    }
    co_await concurrently(std::move(calls));
    co_return Result<Unit>{};
  });
}

TEST(Net, AcceptSurvivesRunningOutOfDescriptors) {
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    const Result<Listener> listener = Listener::open("127.0.0.1", 0);
    const Result<Socket> client = co_await Socket::connect("127.0.0.1", listener.value.port());
    // UBSan needs a pipe to check a type that it has not met, so these are met first.
    const Result<Socket> warm = co_await listener.value.accept();
    EXPECT_EQ(kind_of(Listener::open("127.0.0.1", listener.value.port())), "AddressInUse");
    const Result<Socket> waiting = co_await Socket::connect("127.0.0.1", listener.value.port());
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    const rlimit few{3, limit.rlim_max};
    setrlimit(RLIMIT_NOFILE, &few);
    const Result<Socket> first = co_await listener.value.accept();
    const Result<Socket> second = co_await listener.value.accept();
    setrlimit(RLIMIT_NOFILE, &limit);
    EXPECT_EQ(kind_of(first) + " " + kind_of(second), "OutOfResources OutOfResources");
    const Result<Socket> third = co_await listener.value.accept();
    co_await say(waiting.value, "kept waiting\n");
    co_await expect_line(third.value, "kept waiting");
    co_return Result<Unit>{};
  });
}

TEST(Reactor, AReusedMailboxGetsNoEventOfItsFormerDescriptor) {
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    int ends[2];
    EXPECT_EQ(pipe2(ends, O_NONBLOCK), 0);
    const Descriptor reading(ends[0]);
    const Descriptor writing(ends[1]);
    Reactor& reactor = Reactor::current();
    Mailbox& mailbox = reactor.acquire(false);
    EXPECT_EQ(reactor.add(reading.get(), mailbox), 0);
    const auto edges_after_a_write = [&] {
      const u32 before = mailbox.lane(Direction::read).edges;
      write_fully(writing.get(), "x");
      reactor.poll(0);
      return mailbox.lane(Direction::read).edges - before;
    };
    EXPECT_EQ(edges_after_a_write(), 1U);
    // Left registered, the descriptor stands for an event that was on its way.
    reactor.release(mailbox);
    EXPECT_EQ(&reactor.acquire(false), &mailbox);
    EXPECT_EQ(edges_after_a_write(), 0U);
    co_return Result<Unit>{};
  });
}

} // namespace
} // namespace collet::detail
