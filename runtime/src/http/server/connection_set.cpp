#include "http/server/connection_set.hpp"

#include "collet/detail/jobs/log.hpp"
#include "collet/detail/values/format.hpp"
#include "io/acceptor.hpp"

#include <algorithm>

namespace collet::detail::http {

ConnectionSet::Seat::Seat(ConnectionSet& set, Stream& stream) : set_(set), stream_(stream) {
  const std::scoped_lock guard(set_.mutex_);
  set_.seats_.insert(this);
}

ConnectionSet::Seat::~Seat() {
  const std::scoped_lock guard(set_.mutex_);
  set_.seats_.erase(this);
  if (set_.vacancy_) set_.vacancy_->ring();
}

usize ConnectionSet::size() {
  const std::scoped_lock guard(mutex_);
  return seats_.size();
}

Async<Vec<Connection>> ConnectionSet::admit(const Listener& listener) {
  Result<Socket> first = co_await listener.accept();
  while (!first.is_ok()) {
    if (first.unwinding()) co_return fail(first.error);
    report(first.error);
    make_room();
    first = co_await listener.accept();
  }
  const Result<Unit> room = co_await wait_for_room();
  seats_wanted_.store(0, std::memory_order_relaxed);
  if (!room.is_ok()) co_return fail(room.error);

  // On a busy server this task's next turn is a round of all requests away, so one client a turn is too few.
  constexpr usize most_at_once = 1024;
  const usize count = std::min(most_at_once, server_.max_connections - size());
  Vec<Connection> admitted = Vec<Connection>::of(Connection::open(*this, std::move(first.value)));
  while (admitted.len() < count) {
    std::optional<Result<Socket>> next = listener.acceptor->try_accept();
    if (!next || !next->is_ok()) break;
    admitted.push(Connection::open(*this, std::move(next->value)));
  }
  co_return Result<Vec<Connection>>::ok(std::move(admitted));
}

/// A server at its limit fails again and again.
void ConnectionSet::report(const Error& error) {
  constexpr Duration silence{60'000'000'000};
  if (next_report_ && !is_past(*next_report_)) return;
  next_report_ = deadline_after(silence);
  log(LogLevel::Warn, to_string(error));
}

Async<Unit> ConnectionSet::wait_for_room() {
  constexpr Duration between_searches{20'000'000};
  while (size() >= server_.max_connections) {
    make_room();
    const Result<Unit> waited =
        co_await fall_below(server_.max_connections, deadline_after(between_searches));
    if (!waited.is_ok()) co_return fail(waited.error);
  }
  co_return Result<Unit>{};
}

/// Dismisses those that have been on offer longest. It looks at every connection, so it frees a fixed part.
void ConnectionSet::make_room() {
  const std::scoped_lock guard(mutex_);
  const usize wanted = seats_.size() / 64 + 1;
  const i64 time = now().nanoseconds;
  std::vector<std::pair<i64, Seat*>> offered;
  for (Seat* seat : seats_)
    if (const i64 from = seat->offered_from_.load(std::memory_order_relaxed); from <= time)
      offered.emplace_back(from, seat);
  if (offered.size() > wanted) {
    std::ranges::nth_element(offered, offered.begin() + static_cast<std::ptrdiff_t>(wanted));
    offered.resize(wanted);
  }
  for (const auto& [from, seat] : offered) {
    seat->dismissed_.store(true);
    seat->stream_.interrupt();
  }
  seats_wanted_.store(wanted - offered.size(), std::memory_order_relaxed);
}

bool ConnectionSet::wants_a_seat_back() {
  usize wanted = seats_wanted_.load(std::memory_order_relaxed);
  while (wanted != 0)
    if (seats_wanted_.compare_exchange_weak(wanted, wanted - 1, std::memory_order_relaxed)) return true;
  return false;
}

Async<Unit> ConnectionSet::fall_below(usize count, Instant deadline) {
  {
    const std::scoped_lock guard(mutex_);
    // Without connections there may be no reactor. With them, attaching cannot fail.
    if (seats_.size() < count || (!vacancy_ && vacancy_.emplace().attach() != 0)) co_return Result<Unit>{};
  }
  while (size() >= count && !is_past(deadline)) {
    const bool rung = co_await vacancy_->wait("a connection to close", deadline);
    if (!rung) co_return unwound();
  }
  co_return Result<Unit>{};
}

Async<Unit> ConnectionSet::drain() {
  {
    const std::scoped_lock guard(mutex_);
    phase_.store(Phase::draining);
    for (const Seat* seat : seats_) seat->stream_.interrupt();
  }
  Result<Unit> waited = co_await fall_below(1, deadline_after(options().shutdown_timeout));
  phase_.store(Phase::overdue);
  co_return std::move(waited);
}

void destroy_owned(ConnectionSet* connections) noexcept { delete connections; }

Connections Connections::make(const Server& server) { return {Owner(new ConnectionSet(server))}; }
Async<Vec<Connection>> Connections::admit(const Listener& listener) const { return set->admit(listener); }
Async<Unit> Connections::drain() const { return set->drain(); }

} // namespace collet::detail::http
