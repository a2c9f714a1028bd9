#include "io/stream.hpp"

#include <poll.h>
#include <sys/socket.h>

namespace collet::detail {

void destroy_owned(Stream* stream) noexcept { delete stream; }

Result<Socket> Stream::adopt(Descriptor descriptor, const Address& peer, const Attempt& attempt) {
  Owner<Stream> stream(new Stream(std::move(descriptor), peer.text()));
  if (const int error = stream->watch_.add(stream->descriptor_.get())) return attempt.failure(error);
  return Result<Socket>::ok({std::move(stream)});
}

Async<Unit> Stream::established(const Attempt& attempt) {
  for (;;) {
    const bool ready = co_await watch_.ready(Direction::write, "connect");
    if (!ready) co_return unwound();
    if (poll_one(descriptor_.get(), POLLOUT) != 0) break;
    watch_.exhausted(Direction::write);
  }
  int error = 0;
  socklen_t size = sizeof(error);
  if (getsockopt(descriptor_.get(), SOL_SOCKET, SO_ERROR, &error, &size) != 0) error = last_error();
  co_return attempt.outcome(error);
}

/// Removes what was sent from the front of the two.
ssize_t Stream::send_some(std::string_view& first, std::string_view& second) {
  iovec parts[] = {{const_cast<char*>(first.data()), first.size()},
                   {const_cast<char*>(second.data()), second.size()}};
  msghdr message{};
  message.msg_iov = parts;
  message.msg_iovlen = std::size(parts);
  const ssize_t sent = system_call([&] {
    return second.empty() ? ::send(descriptor_.get(), first.data(), first.size(), MSG_NOSIGNAL)
                          : ::sendmsg(descriptor_.get(), &message, MSG_NOSIGNAL);
  });
  if (sent > 0) {
    const usize of_first = std::min<usize>(sent, first.size());
    first.remove_prefix(of_first);
    second.remove_prefix(sent - of_first);
  }
  return sent;
}

Async<Unit> Stream::write(std::string_view first, std::string_view second, std::optional<Duration> patience) {
  const Turns::Turn turn = co_await writers_.take("write");
  if (!turn) co_return unwound();
  if (torn_) co_return writing().failure(IoErrorKind::ConnectionLost, "an earlier write stopped midway");
  // Every wait has a deadline: a socket may take a few more bytes without ever being reported writable.
  std::optional<Instant> deadline;
  while (!first.empty() || !second.empty()) {
    if (patience && !deadline) deadline = deadline_after(*patience);
    const bool ready = co_await watch_.ready(Direction::write, "write", deadline);
    if (!ready) co_return unwound();
    const ssize_t sent = send_some(first, second);
    if (sent >= 0) {
      torn_ = true;
      deadline.reset();
      continue;
    }
    if (sent != -EAGAIN) co_return writing().failure(sent);
    if (deadline && is_past(*deadline)) co_return writing().failure(ETIMEDOUT);
    watch_.exhausted(Direction::write);
  }
  torn_ = false;
  co_return Result<Unit>{};
}

/// Gives false at the end.
Result<bool> Stream::receive_some() {
  const ssize_t count = input_.fill(descriptor_.get(), true);
  if (count == -EAGAIN)
    watch_.exhausted(Direction::read);
  else if (count < 0)
    return reading().failure(count);
  else if (count != 0 && static_cast<usize>(count) < ReadBuffer::chunk)
    watch_.read_was_short();
  return Result<bool>::ok(count != 0);
}

Async<bool> Stream::fill(std::optional<Instant> deadline) {
  const bool ready = co_await watch_.ready(Direction::read, "read", deadline);
  if (!ready) co_return unwound();
  co_return receive_some();
}

Async<usize> Stream::read(View<u8> destination) {
  const Turns::Turn turn = co_await readers_.take("read");
  if (!turn) co_return unwound();
  while (input_.is_empty() && destination.len() != 0) {
    const bool ready = co_await watch_.ready(Direction::read, "read");
    if (!ready) co_return unwound();
    const Result<bool> more = receive_some();
    if (!more.is_ok()) co_return fail(more.error);
    if (!more.value) break;
  }
  co_return Result<usize>::ok(input_.take(destination));
}

Async<Vec<u8>> Stream::read_exact(usize count) {
  const Turns::Turn turn = co_await readers_.take("read");
  if (!turn) co_return unwound();
  while (input_.size() < count) {
    const Result<bool> more = co_await fill();
    if (!more.is_ok()) co_return fail(more.error);
    if (!more.value)
      co_return reading().failure(IoErrorKind::UnexpectedEnd, "the connection ended after " +
                                                                  std::to_string(input_.size()) + " of " +
                                                                  std::to_string(count) + " bytes");
  }
  Vec<u8> bytes = Vec<u8>::from(as_bytes(input_.bytes().substr(0, count)));
  input_.consume(count);
  co_return Result<Vec<u8>>::ok(std::move(bytes));
}

Async<Maybe<String>> Stream::read_line() {
  const Turns::Turn turn = co_await readers_.take("read_line");
  if (!turn) co_return unwound();
  for (bool at_end = false;;) {
    auto line = input_.take_line(line_limit_.load(std::memory_order_relaxed), at_end, reading());
    if (line) co_return std::move(*line);
    const Result<bool> more = co_await fill();
    if (!more.is_ok()) co_return fail(more.error);
    at_end = !more.value;
  }
}

Result<Unit> Stream::close_write() {
  return writing().outcome(system_call([&] { return ::shutdown(descriptor_.get(), SHUT_WR); }));
}

Result<Unit> Stream::close() {
  watch_.remove(descriptor_.get());
  return network_attempt("close the connection to", as_text(peer_)).outcome(descriptor_.close());
}

} // namespace collet::detail
