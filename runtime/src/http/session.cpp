#include "http/session.hpp"

#include "io/watch.hpp"

#include <algorithm>
#include <memory>
#include <poll.h>

namespace collet::detail::http {
namespace {

struct MultiCleanup {
  void operator()(CURLM* multi) const { curl_multi_cleanup(multi); }
};
using Multi = std::unique_ptr<CURLM, MultiCleanup>;

class IdleSessions {
public:
  static IdleSessions& shared() {
    // Never destroyed: a daemon may be in a transfer when the program ends.
    static IdleSessions& sessions = *new IdleSessions;
    return sessions;
  }

  Multi take(const std::string& origin) {
    if (Multi kept = take_kept(origin)) return kept;
    Multi multi(curl_multi_init());
    if (multi) curl_multi_setopt(multi.get(), CURLMOPT_MAXCONNECTS, 1L);
    return multi;
  }

  void keep(const std::string& origin, Multi multi) {
    Multi oldest;
    const std::scoped_lock guard(mutex_);
    sessions_.push_front({origin, std::move(multi)});
    if (sessions_.size() <= most_sessions) return;
    oldest = std::move(sessions_.back().multi);
    sessions_.pop_back();
  }

private:
  static constexpr usize most_sessions = 32;

  struct Session {
    std::string origin;
    Multi multi;
  };

  Multi take_kept(const std::string& origin) {
    const std::scoped_lock guard(mutex_);
    const auto found = std::ranges::find(sessions_, origin, &Session::origin);
    if (found == sessions_.end()) return nullptr;
    Multi multi = std::move(found->multi);
    sessions_.erase(found);
    return multi;
  }

  std::mutex mutex_;
  /// The most recently used comes first.
  std::deque<Session> sessions_;
};

/// Keeps a transfer in a multi handle, and its sockets in the reactor.
class Driver {
public:
  Driver(CURLM* multi, CURL* transfer) : multi_(multi), transfer_(transfer), error_(watch_.attach()) {
    curl_multi_setopt(multi_, CURLMOPT_SOCKETFUNCTION, &on_socket);
    curl_multi_setopt(multi_, CURLMOPT_SOCKETDATA, this);
    if (curl_multi_add_handle(multi_, transfer_) != CURLM_OK) error_ = ENOMEM;
  }
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;
  ~Driver() {
    curl_multi_remove_handle(multi_, transfer_);
    curl_multi_setopt(multi_, CURLMOPT_SOCKETFUNCTION, static_cast<curl_socket_callback>(nullptr));
  }

  Async<CURLcode> run(const Attempt& attempt) {
    while (error_ == 0) {
      const bool ready =
          co_await watch_.ready(Direction::read, "HTTP response", deadline_after(time_to_timer()));
      if (!ready) co_return unwound();
      if (!advance()) watch_.exhausted(Direction::read);
      int queued = 0;
      const CURLMsg* message = curl_multi_info_read(multi_, &queued);
      if (message != nullptr && message->msg == CURLMSG_DONE)
        co_return Result<CURLcode>::ok(message->data.result);
    }
    co_return attempt.failure(error_);
  }

private:
  /// libcurl reports a socket's removal before it closes it.
  static int on_socket(CURL*, curl_socket_t socket, int wanted, void* self, void*) {
    Driver& driver = *static_cast<Driver*>(self);
    const bool known =
        std::erase_if(driver.sockets_, [&](const pollfd& entry) { return entry.fd == socket; }) != 0;
    if (wanted == CURL_POLL_REMOVE) {
      driver.watch_.remove(socket);
      return 0;
    }
    const int events =
        ((wanted & CURL_POLL_IN) != 0 ? POLLIN : 0) | ((wanted & CURL_POLL_OUT) != 0 ? POLLOUT : 0);
    driver.sockets_.push_back({socket, static_cast<short>(events), 0});
    if (!known && driver.error_ == 0) driver.error_ = driver.watch_.add(socket);
    return 0;
  }

  /// Asked afresh before each wait, because the runtime's clock need not be libcurl's.
  Duration time_to_timer() const {
    constexpr long longest_milliseconds = 60'000;
    constexpr i64 per_millisecond = 1'000'000;
    long milliseconds = -1;
    curl_multi_timeout(multi_, &milliseconds);
    if (milliseconds < 0 || milliseconds > longest_milliseconds) milliseconds = longest_milliseconds;
    return {milliseconds * per_millisecond};
  }

  /// Lets libcurl work, and says whether there was anything to do. It does not drain its sockets as an
  /// edge-triggered wait would need, so their present state is polled.
  bool advance() {
    std::vector<pollfd> states = sockets_;
    bool worked = system_call([&] { return ::poll(states.data(), states.size(), 0); }) > 0;
    for (const pollfd& state : states)
      if (state.revents != 0) act(state.fd, selection_for(state.revents));
    if (time_to_timer().nanoseconds == 0) {
      act(CURL_SOCKET_TIMEOUT, 0);
      worked = true;
    }
    return worked;
  }

  static int selection_for(int events) {
    return ((events & (POLLIN | POLLHUP)) != 0 ? CURL_CSELECT_IN : 0) |
           ((events & POLLOUT) != 0 ? CURL_CSELECT_OUT : 0) |
           ((events & POLLERR) != 0 ? CURL_CSELECT_IN | CURL_CSELECT_OUT : 0);
  }

  void act(curl_socket_t socket, int selection) {
    int running = 0;
    const CURLMcode code = curl_multi_socket_action(multi_, socket, selection, &running);
    if (code != CURLM_OK) error_ = code == CURLM_OUT_OF_MEMORY ? ENOMEM : EIO;
  }

  CURLM* multi_;
  CURL* transfer_;
  Watch watch_{Watch::Lanes::merged};
  std::vector<pollfd> sockets_;
  int error_;
};

} // namespace

void initialise_curl() {
  [[maybe_unused]] static const CURLcode once = curl_global_init(CURL_GLOBAL_DEFAULT);
}

Async<CURLcode> perform(CURL* transfer, const std::string& origin, const Attempt& attempt) {
  Multi multi = IdleSessions::shared().take(origin);
  if (!multi) co_return attempt.failure(ENOMEM);
  Result<CURLcode> verdict;
  {
    Driver driver(multi.get(), transfer);
    verdict = co_await driver.run(attempt);
  }
  if (verdict.is_ok() && verdict.value == CURLE_OK) IdleSessions::shared().keep(origin, std::move(multi));
  co_return std::move(verdict);
}

} // namespace collet::detail::http
