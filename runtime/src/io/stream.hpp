// A TCP connection.
#pragma once

#include "collet/detail/io/net.hpp"
#include "io/address.hpp"
#include "io/read_buffer.hpp"
#include "io/turns.hpp"
#include "io/watch.hpp"

#include <atomic>

namespace collet::detail {

/// The turn to read guards the input buffer and the watch's reading direction; the turn to write guards
/// `torn_` and the writing direction.
class Stream {
public:
  /// Takes a non-blocking socket that is connected, or on its way there.
  static Result<Socket> adopt(Descriptor descriptor, const Address& peer, const Attempt& attempt);

  /// Waits for a connection that is on its way.
  Async<Unit> established(const Attempt& attempt);
  /// Writes `first` and then `second`, in one packet if they fit.
  /// It fails if the peer takes nothing for as long as `patience`.
  Async<Unit> write(std::string_view first, std::string_view second = {},
                    std::optional<Duration> patience = {});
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
  Async<bool> fill(std::optional<Instant> deadline = {});
  void interrupt() { watch_.interrupt(); }

private:
  static constexpr usize default_line_limit = usize{1} << 20U;

  Stream(Descriptor descriptor, String peer) : descriptor_(std::move(descriptor)), peer_(std::move(peer)) {}

  Attempt reading() const { return network_attempt("read from", as_text(peer_)); }
  Attempt writing() const { return network_attempt("write to", as_text(peer_)); }
  Result<bool> receive_some();
  ssize_t send_some(std::string_view& first, std::string_view& second);

  Descriptor descriptor_;
  Watch watch_;
  String peer_;
  Turns readers_;
  ReadBuffer input_;
  std::atomic<usize> line_limit_{default_line_limit};
  Turns writers_;
  /// Whether a write was cancelled midway, so that the peer would misread whatever came next.
  bool torn_ = false;
};

} // namespace collet::detail
