#include "io/stream.hpp"

#include <poll.h>
#include <sys/socket.h>

namespace collet::detail {
namespace {

/// Whether the error means that the peer's bytes may have been cut short. After `EPIPE` they were not: the
/// peer had closed its end in order, or we had closed ours.
bool is_breakage(int error) { return error != 0 && error != EPIPE && error != ENOMEM && error != ENOBUFS; }

} // namespace

void destroy_owned(Stream* stream) noexcept { delete stream; }

Result<Socket> Stream::adopt(Descriptor descriptor, const Address& peer, const Attempt& attempt) {
  Owner<Stream> stream(new Stream(std::move(descriptor), peer.text()));
  if (const int error = stream->watch_.add(stream->descriptor_.get())) return attempt.failure(error);
  return Result<Socket>::ok({std::move(stream)});
}

int Stream::send_some(std::string_view& first, std::string_view& second) {
  const Locked guard(breakage_lock_);
  const ssize_t sent = system_call([&] {
    if (second.empty()) return ::send(descriptor_.get(), first.data(), first.size(), MSG_NOSIGNAL);
    iovec parts[] = {{const_cast<char*>(first.data()), first.size()},
                     {const_cast<char*>(second.data()), second.size()}};
    msghdr message{};
    message.msg_iov = parts;
    message.msg_iovlen = std::size(parts);
    return ::sendmsg(descriptor_.get(), &message, MSG_NOSIGNAL);
  });
  if (sent >= 0) {
    const usize of_first = std::min<usize>(sent, first.size());
    first.remove_prefix(of_first);
    second.remove_prefix(sent - of_first);
    // It may have been tried at a deadline, with no event.
    watch_.try_again(Direction::write);
    return 0;
  }
  if (sent == -EAGAIN) {
    watch_.exhausted(Direction::write);
    return 0;
  }
  const int error = static_cast<int>(-sent);
  if (is_breakage(error)) breakage_ = error;
  return error;
}

void Stream::discard_unsent() {
  const linger at_once{1, 0};
  setsockopt(descriptor_.get(), SOL_SOCKET, SO_LINGER, &at_once, sizeof(at_once));
}

Async<Unit> Stream::write(std::string_view bytes) {
  const Turns::Turn turn = co_await writers_.take("write");
  if (!turn) co_return unwound();
  if (torn_) co_return writing().failure(IoErrorKind::ConnectionLost, "an earlier write stopped midway");
  for (std::string_view rest = bytes, nothing; !rest.empty();) {
    const bool ready = co_await writable();
    if (!ready) co_return unwound();
    if (const int error = send_some(rest, nothing)) co_return writing().failure(error);
    torn_ = !rest.empty() && rest.size() != bytes.size();
  }
  co_return Result<Unit>{};
}

/// Gives false at the end.
Result<bool> Stream::receive_some(usize most) {
  const ssize_t count = input_.fill(descriptor_.get(), true, most);
  if (count > 0 || count == -EAGAIN) {
    if (count < 0)
      watch_.exhausted(Direction::read);
    else if (static_cast<usize>(count) < std::min(most, ReadBuffer::chunk))
      watch_.read_was_short();
    return Result<bool>::ok(true);
  }
  int error = static_cast<int>(-count);
  {
    const Locked guard(breakage_lock_);
    if (is_breakage(error)) breakage_ = error;
    if (error == 0) error = breakage_;
  }
  if (error != 0) return reading().failure(error);
  return Result<bool>::ok(false);
}

Async<bool> Stream::fill(std::optional<Instant> deadline, usize most) {
  if (watch_.is_exhausted(Direction::read)) input_.trim();
  const bool ready = co_await watch_.ready(Direction::read, "read", deadline);
  if (!ready) co_return unwound();
  co_return receive_some(most);
}

Async<Unit> Stream::hang_up() {
  for (;;) {
    const bool ready = co_await watch_.ready(Direction::read, "hang-up");
    if (ready && poll_one(descriptor_.get(), POLLRDHUP) == 0) {
      watch_.exhausted(Direction::read);
      continue;
    }
    // The events that were written off may have been for bytes, which the next read must not wait for.
    watch_.try_again(Direction::read);
    co_return ready ? Result<Unit>{} : Result<Unit>(unwound());
  }
}

Async<usize> Stream::read(View<u8> destination) {
  const Turns::Turn turn = co_await readers_.take("read");
  if (!turn) co_return unwound();
  while (input_.is_empty() && destination.len() != 0) {
    if (watch_.is_exhausted(Direction::read)) input_.trim();
    const bool ready = co_await watch_.ready(Direction::read, "read");
    if (!ready) co_return unwound();
    const Result<bool> more = receive_some(ReadBuffer::chunk);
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
