// The server's connections. The tasks that run them are in std/http.fe.
#include "collet/detail/jobs/log.hpp"
#include "http/response_head.hpp"
#include "io/stream.hpp"

#include <unordered_set>

namespace collet::detail::http {

class ConnectionSet {
public:
  enum class Phase : u8 { serving, draining, overdue };

  explicit ConnectionSet(const ServerOptions& options) : options_(options) {}

  const ServerOptions& options() const { return options_; }
  Phase phase() const { return phase_.load(); }

  void add(Stream& stream) {
    const std::scoped_lock guard(mutex_);
    streams_.insert(&stream);
  }

  void remove(Stream& stream) {
    const std::scoped_lock guard(mutex_);
    streams_.erase(&stream);
    if (streams_.empty() && phase() != Phase::serving) emptied_.interrupt();
  }

  Async<Unit> drain() {
    const Instant deadline = deadline_after(options_.shutdown_timeout);
    // Without connections there may be no reactor. With them, attaching cannot fail.
    if (is_empty() || emptied_.attach() != 0) co_return Result<Unit>{};
    wake_all();
    bool ready = true;
    while (ready && !is_empty() && !is_past(deadline)) {
      ready = co_await emptied_.ready(Direction::read, "requests in flight", deadline);
      emptied_.exhausted(Direction::read);
    }
    phase_.store(Phase::overdue);
    co_return ready ? Result<Unit>{} : Result<Unit>(unwound());
  }

private:
  bool is_empty() {
    const std::scoped_lock guard(mutex_);
    return streams_.empty();
  }

  /// A connection looks at the phase after each wait, and an interruption also ends its next wait.
  void wake_all() {
    const std::scoped_lock guard(mutex_);
    phase_.store(Phase::draining);
    for (Stream* stream : streams_) stream->interrupt();
  }

  ServerOptions options_;
  std::atomic<Phase> phase_{Phase::serving};
  /// Taken only when a connection opens or closes.
  std::mutex mutex_;
  std::unordered_set<Stream*> streams_;
  Watch emptied_;
};

class Conversation {
public:
  Conversation(ConnectionSet& server, Socket socket) : server_(server), stream_(std::move(socket.stream)) {
    server_.add(*stream_);
  }
  Conversation(const Conversation&) = delete;
  Conversation& operator=(const Conversation&) = delete;
  ~Conversation() { server_.remove(*stream_); }

  Async<Maybe<Request>> next_request() {
    const Instant idle_deadline = deadline_after(server_.options().idle_timeout);
    while (state_ == State::ready && !request_has_begun()) {
      const Result<bool> more = co_await stream_->fill(idle_deadline);
      if (more.unwinding()) co_return fail(more.error);
      if (!more.value || (!request_has_begun() && (!is_serving() || is_past(idle_deadline))))
        state_ = State::gone;
    }
    if (state_ != State::ready) co_return Result<Maybe<Request>>{};

    RequestParser parser(server_.options());
    RequestParser::Step step = parser.feed(stream_->input());
    if (step != RequestParser::Step::complete) {
      const Result<Unit> read = co_await read_rest(parser, step);
      if (!read.is_ok()) co_return fail(read.error);
      if (state_ != State::ready) co_return Result<Maybe<Request>>{};
    }
    manner_ = parser.manner();
    state_ = State::owes_response;
    co_return Result<Maybe<Request>>::ok(Maybe<Request>::some(parser.take_request()));
  }

  Async<Unit> respond(Response response) {
    if (const String fault = fault_in(response); !fault.is_empty()) {
      log(LogLevel::Error, concat("cannot send a handler's response: ", fault));
      response = error_response(status::internal_error);
    }
    return transmit(std::move(response), server_.options().idle_timeout);
  }

  Async<Unit> finish() {
    const bool overdue = server_.phase() == ConnectionSet::Phase::overdue;
    const Duration patience = overdue ? Duration{} : lingering;
    if (state_ == State::owes_response) {
      manner_.keep_alive = false;
      const Result<Unit> sent =
          co_await transmit(error_response(overdue ? status::unavailable : status::internal_error), patience);
      if (!sent.is_ok()) co_return fail(sent.error);
    }
    // Closing with unread input would reset the connection, and the client could lose the last response.
    const Instant deadline = deadline_after(patience);
    bool open = state_ == State::closing && stream_->close_write().is_ok();
    while (open && !is_past(deadline)) {
      stream_->input().clear();
      const Result<bool> more = co_await stream_->fill(deadline);
      if (more.unwinding()) co_return fail(more.error);
      open = more.value;
    }
    co_return Result<Unit>{};
  }

private:
  enum class State : u8 {
    ready,
    owes_response,
    /// The last response has been sent.
    closing,
    /// Nothing more is owed, or can be sent.
    gone,
  };

  static constexpr Duration lingering{1'000'000'000};

  bool is_serving() const { return server_.phase() == ConnectionSet::Phase::serving; }

  /// Skips the empty lines that some clients send after a body.
  bool request_has_begun() {
    ReadBuffer& input = stream_->input();
    input.consume(std::min(input.bytes().find_first_not_of("\r\n"), input.size()));
    return !input.is_empty();
  }

  /// Leaves the state `ready` only if the request is complete.
  Async<Unit> read_rest(RequestParser& parser, RequestParser::Step step) {
    const Instant deadline = deadline_after(server_.options().read_timeout);
    i32 rejection = 0;
    for (; step != RequestParser::Step::complete; step = parser.feed(stream_->input())) {
      if (step == RequestParser::Step::rejected) {
        rejection = parser.rejection();
      } else if (is_past(deadline)) {
        rejection = status::request_timeout;
      } else if (step == RequestParser::Step::needs_permission) {
        const Result<Unit> sent = co_await stream_->write("HTTP/1.1 100 Continue\r\n\r\n", "", lingering);
        if (!sent.is_ok()) co_return give_up(sent.error);
      } else {
        const Result<bool> more = co_await stream_->fill(deadline);
        if (!more.is_ok()) co_return give_up(more.error);
        if (!more.value) rejection = status::bad_request;
      }
      if (rejection != 0) break;
    }
    if (rejection == 0) co_return Result<Unit>{};
    manner_ = {.is_head = parser.manner().is_head};
    Result<Unit> sent = co_await transmit(error_response(rejection), lingering);
    co_return std::move(sent);
  }

  Async<Unit> transmit(Response response, Duration patience) {
    manner_.keep_alive = manner_.keep_alive && is_serving() && !asks_to_close(response);
    const std::string_view body = write_head(head_, response, manner_);
    const Result<Unit> sent = co_await stream_->write(head_, body, patience);
    if (!sent.is_ok()) co_return give_up(sent.error);
    state_ = manner_.keep_alive ? State::ready : State::closing;
    co_return Result<Unit>{};
  }

  /// That a client goes away is no failure of the server's.
  Result<Unit> give_up(const Error& error) {
    state_ = State::gone;
    return error.unwinding() ? Result<Unit>::err(error) : Result<Unit>{};
  }

  ConnectionSet& server_;
  Owner<Stream> stream_;
  State state_ = State::ready;
  Manner manner_;
  /// Kept for its capacity.
  std::string head_;
};

void destroy_owned(Conversation* conversation) noexcept { delete conversation; }
void destroy_owned(ConnectionSet* connections) noexcept { delete connections; }

Async<Maybe<Request>> Connection::next_request() const { return conversation->next_request(); }
Async<Unit> Connection::respond(Response response) const {
  return conversation->respond(std::move(response));
}
Async<Unit> Connection::finish() const { return conversation->finish(); }

Server Server::make(const ServerOptions& options) { return {Owner(new ConnectionSet(options))}; }
Connection Server::attend(Socket socket) const {
  return {Owner(new Conversation(*connections, std::move(socket)))};
}
Async<Unit> Server::drain() const { return connections->drain(); }

} // namespace collet::detail::http
