// The open connections of one server: how many there may be, who leaves when there is no room, and shutdown.
#pragma once

#include "http/server/memory.hpp"
#include "io/stream.hpp"

#include <unordered_set>

namespace collet::detail::http {

class ConnectionSet {
public:
  enum class Phase : u8 { serving, draining, overdue };

  /// A connection's membership.
  class Seat {
  public:
    Seat(ConnectionSet& set, Stream& stream);
    Seat(const Seat&) = delete;
    Seat& operator=(const Seat&) = delete;
    ~Seat();

    /// From this time on, a new client may take its place.
    void offer_from(Instant time) { offered_from_.store(time.nanoseconds, std::memory_order_relaxed); }
    void withdraw() { offer_from({never}); }
    /// Then it ends instead of waiting for a request. The stream is interrupted whenever this becomes true.
    bool must_leave() const { return dismissed_.load() || set_.phase() != Phase::serving; }

  private:
    friend ConnectionSet;
    static constexpr i64 never = INT64_MAX;

    ConnectionSet& set_;
    Stream& stream_;
    std::atomic<i64> offered_from_{never};
    std::atomic<bool> dismissed_{false};
  };

  explicit ConnectionSet(const Server& server) : server_(server), memory_(server) {}

  const ServerOptions& options() const { return server_.options; }
  ServerMemory& memory() { return memory_; }
  Phase phase() const { return phase_.load(); }

  /// Waits for a client and for room, and takes in all who are waiting, as far as the room goes.
  /// One task calls it, and is the listener's only user.
  Async<Vec<Connection>> admit(const Listener& listener);
  /// Whether a connection should close after its response, because a new client waits and none is idle.
  bool wants_a_seat_back();
  /// Ends idle connections, and waits until the others have answered their requests or the time is up.
  Async<Unit> drain();

private:
  usize size();
  Async<Unit> wait_for_room();
  /// Waits until there are fewer connections than `count`, or until the deadline.
  Async<Unit> fall_below(usize count, Instant deadline);
  void make_room();
  void report(const Error& error);

  const Server server_;
  ServerMemory memory_;
  std::atomic<Phase> phase_{Phase::serving};
  std::atomic<usize> seats_wanted_{0};
  std::optional<Instant> next_report_;
  /// Guards the rest. A connection takes it only to open and to close.
  std::mutex mutex_;
  std::unordered_set<Seat*> seats_;
  /// Made for the first wait, and rung when a connection closes. Draining begins after admitting has ended.
  std::optional<Bell> vacancy_;
};

} // namespace collet::detail::http
