#include "io/dial.hpp"

#include "io/watch.hpp"

#include <algorithm>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

namespace collet::detail {
namespace {

/// Of a socket whose connection is no longer on its way: 0, or why it failed.
int connection_error(const Dialled& socket) {
  int error = 0;
  socklen_t size = sizeof(error);
  if (getsockopt(socket.descriptor.get(), SOL_SOCKET, SO_ERROR, &error, &size) != 0) return last_error();
  if (error != 0) return error;
  // Given the very port that it dials, where nobody listens, TCP connects a socket to itself.
  Address own;
  size = sizeof(own.version6);
  return getsockname(socket.descriptor.get(), &own.any, &size) == 0 && own == socket.peer ? ECONNREFUSED : 0;
}

/// An address gets a head start, and then the next is tried beside it. One that fails gives way at once.
class AddressRace {
public:
  explicit AddressRace(const Addresses& addresses) : addresses_(in_dialling_order(addresses)) {}

  Async<Dialled> run(const Attempt& attempt) {
    if (const int error = watch_.attach()) co_return attempt.failure(error);
    while (has_more() || !pending_.empty()) {
      watch_.exhausted(Direction::read);
      const std::optional<Instant> deadline = has_more() ? next_start_ : std::nullopt;
      const bool ready = co_await watch_.ready(Direction::read, "connect", deadline);
      if (!ready) co_return unwound();
      if (std::optional<Dialled> winner = take_winner()) co_return Result<Dialled>::ok(std::move(*winner));
      while (is_next_due()) start(addresses_[started_++]);
    }
    co_return attempt.failure(error_);
  }

private:
  static constexpr Duration head_start{250'000'000};

  bool has_more() const { return started_ < addresses_.size(); }
  bool is_next_due() const { return has_more() && (!next_start_ || is_past(*next_start_)); }

  void start(const Address& address) {
    Descriptor socket = open_tcp_socket(address);
    if (!socket ||
        (::connect(socket.get(), &address.any, address.size()) != 0 && last_error() != EINPROGRESS))
      return note_failure(last_error());
    if (const int error = watch_.add(socket.get())) return note_failure(error);
    pending_.push_back({std::move(socket), address});
    next_start_ = deadline_after(head_start);
  }

  std::optional<Dialled> take_winner() {
    for (auto place = pending_.begin(); place != pending_.end();) {
      if (poll_one(place->descriptor.get(), POLLOUT) == 0) {
        ++place;
        continue;
      }
      Dialled settled = std::move(*place);
      place = pending_.erase(place);
      watch_.remove(settled.descriptor.get());
      const int error = connection_error(settled);
      if (error == 0) return settled;
      note_failure(error);
    }
    return std::nullopt;
  }

  void note_failure(int error) {
    // That the machine has no route for one family says less than what a host of the other answered.
    if (error_ == 0 || kind_of_error_number(error_) == IoErrorKind::Unreachable) error_ = error;
    next_start_.reset();
  }

  Addresses addresses_;
  usize started_ = 0;
  /// None if the next address need not wait.
  std::optional<Instant> next_start_;
  int error_ = 0;
  std::vector<Dialled> pending_;
  Watch watch_{Watch::Lanes::merged};
};

} // namespace

void set_socket_option(const Descriptor& socket, int level, int option, int value) {
  setsockopt(socket.get(), level, option, &value, sizeof(value));
}

Descriptor open_tcp_socket(const Address& address) {
  Descriptor socket(::socket(address.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket) return socket;
  // Small writes go out at once, and a read from a peer that has vanished does not wait for ever.
  set_socket_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  set_socket_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
  return socket;
}

Addresses in_dialling_order(const Addresses& addresses) {
  Addresses families[2];
  for (const Address& address : addresses) {
    Addresses& family = families[address.is_version6() == addresses.front().is_version6() ? 0 : 1];
    if (std::ranges::find(family, address) == family.end()) family.push_back(address);
  }
  Addresses ordered;
  for (usize rank = 0; rank < addresses.size(); ++rank)
    for (const Addresses& family : families)
      if (rank < family.size()) ordered.push_back(family[rank]);
  return ordered;
}

Async<Dialled> dial(const Addresses& addresses, const Attempt& attempt) {
  AddressRace race(addresses);
  Result<Dialled> winner = co_await race.run(attempt);
  co_return std::move(winner);
}

} // namespace collet::detail
