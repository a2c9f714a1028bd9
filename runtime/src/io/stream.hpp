// A TCP connection.
#pragma once

#include "collet/detail/io/net.hpp"
#include "io/address.hpp"
#include "io/attempt.hpp"
#include "io/read_buffer.hpp"
#include "io/turns.hpp"
#include "io/watch.hpp"

#include <atomic>

namespace collet::detail {

/// The turn to read guards the input buffer and the watch's reading direction; the turn to write guards
/// `torn_` and the writing direction.
class Stream {
public:
  /// Takes a connected, non-blocking socket.
  static Result<Socket> adopt(Descriptor descriptor, const Address& peer, const Attempt& attempt);

  Async<Unit> write(std::string_view bytes);
  Async<usize> read(View<u8> destination);
  Async<Vec<u8>> read_exact(usize count);
  Async<Maybe<String>> read_line();
  Result<Unit> close_write();
  Result<Unit> close();

  void set_line_limit(usize bytes) { line_limit_.store(bytes, std::memory_order_relaxed); }
  const String& peer() const { return peer_; }

  // For the holder of the turn to read, or the stream's only user.
  ReadBuffer& input() { return input_; }
  /// Waits until the input may have grown, or `interrupt` is called, or the deadline. Gives false at the end.
  Async<bool> fill(std::optional<Instant> deadline = {}, usize most = ReadBuffer::chunk);
  void interrupt() { watch_.interrupt(); }
  /// Waits, without reading, until the peer has closed its end or the connection has broken.
  Async<Unit> hang_up();

  // For the holder of the turn to write, or the stream's only user.
  /// Ends when `send_some` is worth trying, or at the deadline.
  Watch::Readiness writable(std::optional<Instant> deadline = {}) {
    return watch_.ready(Direction::write, "write", deadline);
  }
  /// Sends what fits of `first` and then `second`, and removes that from their fronts. 0 or the error number.
  int send_some(std::string_view& first, std::string_view& second);
  /// Makes closing reset the connection, so the kernel does not keep what the peer has not taken.
  void discard_unsent();

private:
  static constexpr usize default_line_limit = usize{1} << 20U;

  Stream(Descriptor descriptor, String peer) : descriptor_(std::move(descriptor)), peer_(std::move(peer)) {}

  Attempt reading() const { return network_attempt("read from", as_text(peer_)); }
  Attempt writing() const { return network_attempt("write to", as_text(peer_)); }
  Result<bool> receive_some(usize most);

  Descriptor descriptor_;
  Watch watch_;
  String peer_;
  Turns readers_;
  ReadBuffer input_;
  std::atomic<usize> line_limit_{default_line_limit};
  Turns writers_;
  /// Whether a write was cancelled midway, so that the peer would misread whatever came next.
  bool torn_ = false;
  /// The kernel tells only one call why a connection broke; to later reads it has simply ended. So the reason
  /// is kept. A send holds the lock until it has noted one, so a read that finds the end cannot miss it.
  SpinLock breakage_lock_;
  int breakage_ = 0;
};

} // namespace collet::detail
