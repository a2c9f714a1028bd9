#include "http/client/driver.hpp"

namespace collet::detail::http {
namespace {

int selection_for(int events) {
  return ((events & (POLLIN | POLLHUP)) != 0 ? CURL_CSELECT_IN : 0) |
         ((events & POLLOUT) != 0 ? CURL_CSELECT_OUT : 0) |
         ((events & POLLERR) != 0 ? CURL_CSELECT_IN | CURL_CSELECT_OUT : 0);
}

} // namespace

Driver::Driver(CURLM* multi, CURL* transfer) : multi_(multi), transfer_(transfer), error_(watch_.attach()) {
  curl_multi_setopt(multi_, CURLMOPT_SOCKETFUNCTION, &on_socket);
  curl_multi_setopt(multi_, CURLMOPT_SOCKETDATA, this);
  if (curl_multi_add_handle(multi_, transfer_) != CURLM_OK) error_ = ENOMEM;
}

Driver::~Driver() {
  curl_multi_remove_handle(multi_, transfer_);
  curl_multi_setopt(multi_, CURLMOPT_SOCKETFUNCTION, static_cast<curl_socket_callback>(nullptr));
}

Async<CURLcode> Driver::run(const Attempt& attempt) {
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

/// libcurl reports a socket's removal before it closes it.
int Driver::on_socket(CURL*, curl_socket_t socket, int wanted, void* self, void*) {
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
Duration Driver::time_to_timer() const {
  constexpr long longest_milliseconds = 60'000;
  constexpr i64 per_millisecond = 1'000'000;
  long milliseconds = -1;
  curl_multi_timeout(multi_, &milliseconds);
  if (milliseconds < 0 || milliseconds > longest_milliseconds) milliseconds = longest_milliseconds;
  return {milliseconds * per_millisecond};
}

/// Lets libcurl work, and says whether there was anything to do. It does not drain its sockets as an
/// edge-triggered wait would need, so their present state is polled.
bool Driver::advance() {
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

void Driver::act(curl_socket_t socket, int selection) {
  int running = 0;
  const CURLMcode code = curl_multi_socket_action(multi_, socket, selection, &running);
  if (code != CURLM_OK) error_ = code == CURLM_OUT_OF_MEMORY ? ENOMEM : EIO;
}

} // namespace collet::detail::http
