#include "http/client/session.hpp"

#include "http/client/driver.hpp"
#include "io/per_process.hpp"

#include <algorithm>
#include <array>
#include <fcntl.h>
#include <sys/socket.h>

namespace collet::detail::http {
namespace {

struct IdleSessions {
  static constexpr usize most = 32;

  struct Entry {
    std::string origin;
    Session session;
  };

  std::mutex mutex;
  /// The most recently used comes first.
  std::deque<Entry> entries;
};

/// The numbers that the next pair of descriptors gets, unless another thread opens or closes one first.
std::optional<std::array<int, 2>> next_descriptors() {
  std::array<int, 2> numbers{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, numbers.data()) != 0) return std::nullopt;
  for (const int number : numbers) Descriptor(number).close();
  return numbers;
}

/// Before version 8.8, a multi handle opens a pair of sockets that children would inherit, and does not tell
/// their numbers. They are foreseen instead; all our own descriptors close on exec, which tells them apart.
CURLM* new_multi() {
  constexpr unsigned mended = 0x080800;
  if (curl_version_info(CURLVERSION_NOW)->version_num >= mended) return curl_multi_init();
  constexpr int most_tries = 20;
  struct OneAtATime : std::mutex {};
  const std::scoped_lock guard(per_process<OneAtATime>());
  for (int tries = 1;; ++tries) {
    const std::optional<std::array<int, 2>> numbers = next_descriptors();
    CURLM* multi = curl_multi_init();
    if (multi == nullptr || !numbers) return multi;
    if (std::ranges::all_of(*numbers, [](int number) { return fcntl(number, F_GETFD) == 0; })) {
      for (const int number : *numbers) fcntl(number, F_SETFD, FD_CLOEXEC);
      return multi;
    }
    if (tries == most_tries) return multi;
    curl_multi_cleanup(multi);
  }
}

} // namespace

void initialise_curl() {
  [[maybe_unused]] static const CURLcode once = curl_global_init(CURL_GLOBAL_DEFAULT);
}

Session Session::take(const std::string& origin) {
  IdleSessions& idle = per_process<IdleSessions>();
  for (;;) {
    Session session;
    {
      const std::scoped_lock guard(idle.mutex);
      const auto found = std::ranges::find(idle.entries, origin, &IdleSessions::Entry::origin);
      if (found == idle.entries.end()) return session;
      session = std::move(found->session);
      idle.entries.erase(found);
    }
    // Whatever a server says unasked may be its farewell. Under TLS libcurl takes it for a sign of life, and
    // would send a POST into the void, or return a 408 as the next response.
    if (poll_one(session.socket_, POLLIN) == 0) return session;
  }
}

bool Session::close_idle() {
  IdleSessions& idle = per_process<IdleSessions>();
  std::deque<IdleSessions::Entry> closing;
  const std::scoped_lock guard(idle.mutex);
  closing.swap(idle.entries);
  return !closing.empty();
}

void Session::keep(const std::string& origin, Session session) {
  if (!session.has_connection()) return;
  IdleSessions& idle = per_process<IdleSessions>();
  Session oldest;
  const std::scoped_lock guard(idle.mutex);
  idle.entries.push_front({origin, std::move(session)});
  if (idle.entries.size() <= IdleSessions::most) return;
  oldest = std::move(idle.entries.back().session);
  idle.entries.pop_back();
}

Async<CURLcode> Session::perform(CURL* transfer, const Attempt& attempt) {
  socket_ = CURL_SOCKET_BAD;
  if (!multi_) {
    multi_.reset(new_multi());
    if (!multi_) co_return attempt.failure(ENOMEM);
    curl_multi_setopt(multi_.get(), CURLMOPT_MAXCONNECTS, 1L);
  }
  Driver driver(multi_.get(), transfer);
  Result<CURLcode> verdict = co_await driver.run(attempt);
  if (verdict.is_ok() && verdict.value == CURLE_OK)
    curl_easy_getinfo(transfer, CURLINFO_ACTIVESOCKET, &socket_);
  co_return std::move(verdict);
}

} // namespace collet::detail::http
