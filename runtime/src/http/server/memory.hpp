// How the memory for requests and responses is shared out, and who must give way when it is scarce.
#pragma once

#include "http/server/budget.hpp"
#include "http/server/request_parser.hpp"

namespace collet::detail::http {

/// Up to this size a message is small, and does not compete with the large ones.
inline constexpr usize small_message = usize{64} << 10U;

struct ServerMemory {
  explicit ServerMemory(const Server& server)
      : small_requests(server.request_memory / 8),
        large_requests(server.request_memory - small_requests.capacity()), responses(server.response_memory) {
  }

  /// What an unsent response counts for. It is capped, so that one huge download does not shut out all
  /// others.
  usize weight_of_response(usize bytes) const {
    return std::min(bytes, std::max(responses.capacity() / 8, small_message));
  }

  Budget small_requests;
  Budget large_requests;
  Budget responses;
};

/// The memory that one connection may fill with a request. Nothing is read that it does not cover.
class RequestRoom {
public:
  /// This much needs no share, so most requests touch no budget.
  static constexpr usize allowance = usize{4} << 10U;

  explicit RequestRoom(ServerMemory& memory)
      : memory_(memory), small_(memory.small_requests), large_(memory.large_requests) {}

  /// Whether it covers all that the request has announced, and something more.
  bool suffices(const RequestParser& parser, const ReadBuffer& input) const {
    return need(parser, input) + allowance / 4 <= covered();
  }
  /// Waits until it suffices. Gives false if the deadline comes first.
  Async<bool> grow(const RequestParser& parser, const ReadBuffer& input, Instant deadline);
  /// How much may be read, when it suffices.
  usize space(const RequestParser& parser, const ReadBuffer& input) const {
    return covered() - parser.bytes_held() - input.size();
  }
  /// Whether it holds memory that others lack.
  bool is_wanted() const;
  void release() {
    small_.release();
    large_.release();
  }

private:
  static usize need(const RequestParser& parser, const ReadBuffer& input) {
    return parser.bytes_held() + parser.bytes_awaited() + input.size();
  }
  usize covered() const { return allowance + small_.bytes() + large_.bytes(); }

  ServerMemory& memory_;
  Budget::Share small_;
  Budget::Share large_;
};

/// Tells whether a client that holds memory is as good as stalled.
class Pace {
public:
  Instant next_look() const { return next_look_; }
  void note(usize bytes) { moved_ += bytes; }
  /// True only when a period has just ended in which it moved too little.
  bool lags() {
    if (!is_past(next_look_)) return false;
    next_look_ = deadline_after(period);
    return std::exchange(moved_, 0) < least_in_a_period;
  }

private:
  static constexpr Duration period{5'000'000'000};
  static constexpr usize least_in_a_period = usize{16} << 10U;

  Instant next_look_ = deadline_after(period);
  usize moved_ = 0;
};

} // namespace collet::detail::http
