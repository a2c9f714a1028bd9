// The requests and responses of one connection. The tasks that run it are in std/http.fe.
#include "collet/detail/jobs/log.hpp"
#include "http/server/connection_set.hpp"
#include "http/server/response_head.hpp"
#include "http/status.hpp"
#include "jobs/cancel.hpp"

namespace collet::detail::http {

class Conversation {
public:
  Conversation(ConnectionSet& server, Socket socket)
      : server_(server), stream_(std::move(socket.stream)), seat_(server, *stream_), room_(server.memory()) {}

  Async<Maybe<Request>> next_request() {
    if (state_ == State::ready && !request_has_begun()) {
      const Instant start = now();
      const Instant deadline = after(start, server_.options().idle_timeout);
      seat_.offer_from(after(start, task_ == nullptr ? first_grace : later_grace));
      for (;;) {
        // An interruption ends only one wait, and an earlier one may have taken it.
        if (seat_.must_leave()) stream_->interrupt();
        const Result<bool> more = co_await stream_->fill(deadline, RequestRoom::allowance);
        if (more.unwinding()) co_return fail(more.error);
        if (request_has_begun()) break;
        if (!more.value || seat_.must_leave() || is_past(deadline)) {
          state_ = State::gone;
          break;
        }
      }
      seat_.withdraw();
    }
    if (state_ != State::ready) co_return Result<Maybe<Request>>{};

    RequestParser parser(server_.options());
    const RequestParser::Step step = parser.feed(stream_->input());
    if (step != RequestParser::Step::complete) {
      const Result<Unit> read = co_await read_or_reject(parser, step);
      if (!read.is_ok()) co_return fail(read.error);
      if (state_ != State::ready) co_return Result<Maybe<Request>>{};
    }
    manner_ = parser.manner();
    state_ = State::owes_response;
    task_ = &current_job();
    co_return Result<Maybe<Request>>::ok(Maybe<Request>::some(parser.take_request()));
  }

  Async<Unit> cancel_on_departure() {
    const Result<Unit> left = co_await stream_->hang_up();
    if (!left.is_ok()) co_return fail(left.error);
    state_ = State::gone;
    Canceller().cancel_job(*task_, CancelReason::Requested);
    co_return Result<Unit>{};
  }

  Async<Unit> respond(Response response) {
    room_.release();
    if (const String fault = fault_in(response); !fault.is_empty()) {
      log(LogLevel::Error, concat("cannot send a handler's response: ", fault));
      response = error_response(status::internal_error);
    } else if (manner_.is_get && response.body.len() > small_message &&
               server_.memory().responses.is_scarce()) {
      // Only a GET: another request has had its effect, and its client must learn of that.
      response = error_response(status::unavailable);
    }
    return transmit(std::move(response), server_.options().idle_timeout);
  }

  Async<Unit> finish() {
    room_.release();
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
  /// How long an idle connection keeps its seat from a new client. A client expects to lose one that it has
  /// used, but not a new one.
  static constexpr Duration first_grace{5'000'000'000};
  static constexpr Duration later_grace{1'000'000'000};

  static Instant after(Instant start, Duration duration) {
    return {start.nanoseconds + std::min(duration.nanoseconds, INT64_MAX - start.nanoseconds)};
  }
  static Instant earlier(Instant one, Instant other) {
    return {std::min(one.nanoseconds, other.nanoseconds)};
  }

  /// Skips the empty lines that some clients send after a body.
  bool request_has_begun() {
    ReadBuffer& input = stream_->input();
    while (input.bytes().starts_with('\r') || input.bytes().starts_with('\n')) input.consume(1);
    return !input.is_empty();
  }

  /// Leaves the state `ready` only if the request is complete.
  Async<Unit> read_or_reject(RequestParser& parser, RequestParser::Step step) {
    const Result<i32> rejection = co_await read_rest(parser, step);
    if (!rejection.is_ok()) co_return give_up(rejection.error);
    if (rejection.value == 0) co_return Result<Unit>{};
    manner_ = {.is_head = parser.manner().is_head};
    parser.take_request();
    room_.release();
    Result<Unit> sent = co_await transmit(error_response(rejection.value), lingering);
    co_return std::move(sent);
  }

  /// Gives 0, or the status that rejects the request.
  Async<i32> read_rest(RequestParser& parser, RequestParser::Step step) {
    using Step = RequestParser::Step;
    ReadBuffer& input = stream_->input();
    Instant deadline = deadline_after(server_.options().read_timeout);
    Pace pace;
    for (; step != Step::complete; step = parser.feed(input)) {
      if (step == Step::rejected) co_return Result<i32>::ok(parser.rejection());
      if (is_past(deadline) || (pace.lags() && room_.is_wanted()))
        co_return Result<i32>::ok(status::request_timeout);
      if (!room_.suffices(parser, input)) {
        const Duration left{deadline.nanoseconds - now().nanoseconds};
        const Result<bool> granted = co_await room_.grow(parser, input, deadline);
        if (!granted.is_ok()) co_return fail(granted.error);
        if (!granted.value) co_return Result<i32>::ok(status::unavailable);
        parser.reserve_body();
        // The client was not slow while it was held back.
        deadline = deadline_after(left);
        pace = Pace();
      }
      if (step == Step::needs_permission) {
        const Result<Unit> sent =
            co_await send_rest("HTTP/1.1 100 Continue\r\n\r\n", {}, server_.options().idle_timeout);
        if (!sent.is_ok() || state_ == State::gone) co_return Result<i32>{0, sent.error, {}};
        continue;
      }
      const usize before = input.size();
      const Result<bool> more =
          co_await stream_->fill(earlier(deadline, pace.next_look()), room_.space(parser, input));
      if (!more.is_ok()) co_return fail(more.error);
      if (!more.value) co_return Result<i32>::ok(status::bad_request);
      pace.note(input.size() - before);
    }
    co_return Result<i32>{};
  }

  Async<Unit> transmit(Response response, Duration patience) {
    manner_.keep_alive =
        manner_.keep_alive && !seat_.must_leave() && !asks_to_close(response) && !server_.wants_a_seat_back();
    state_ = State::gone;
    std::string_view body = write_head(head_, response, manner_);
    std::string_view head = head_;
    // It counts from before the first wait, or each of a crowd of requests would find the memory free.
    Budget::Share share(server_.memory().responses);
    const usize size = head.size() + response.body.len();
    if (size > small_message) share.take(server_.memory().weight_of_response(size));

    // The last write went through whole, so this one has no event to wait for.
    const bool ready = co_await stream_->writable();
    if (!ready) co_return unwound();
    if (stream_->send_some(head, body) != 0) co_return Result<Unit>{};
    state_ = manner_.keep_alive ? State::ready : State::closing;
    if (!head.empty() || !body.empty()) {
      if (share.bytes() == 0) share.take(size);
      Result<Unit> sent = co_await send_rest(head, body, patience, true);
      if (!sent.is_ok()) co_return std::move(sent);
    }
    if (head_.capacity() > kept_head_capacity) std::string().swap(head_);
    co_return Result<Unit>{};
  }

  /// Makes the state `gone` unless the client takes it all.
  Async<Unit> send_rest(std::string_view head, std::string_view body, Duration patience,
                        bool holds_memory = false) {
    const State on_success = std::exchange(state_, State::gone);
    Instant deadline = deadline_after(patience);
    Pace pace;
    for (usize left = head.size() + body.size(); left != 0;) {
      // A socket may take a few more bytes without ever being reported writable, so each deadline is a try.
      const bool ready = co_await stream_->writable(earlier(deadline, pace.next_look()));
      if (!ready) co_return unwound();
      if (stream_->send_some(head, body) != 0) co_return Result<Unit>{};
      const usize sent = left - head.size() - body.size();
      left -= sent;
      pace.note(sent);
      if (sent != 0) deadline = deadline_after(patience);
      const bool is_in_the_way = pace.lags() && holds_memory && server_.memory().responses.is_scarce();
      if (left != 0 && (is_in_the_way || (sent == 0 && is_past(deadline)))) {
        stream_->discard_unsent();
        co_return Result<Unit>{};
      }
    }
    state_ = on_success;
    co_return Result<Unit>{};
  }

  /// That a client goes away is no failure of the server's.
  Result<Unit> give_up(const Error& error) {
    state_ = State::gone;
    return error.unwinding() ? Result<Unit>::err(error) : Result<Unit>{};
  }

  static constexpr usize kept_head_capacity = 512;

  ConnectionSet& server_;
  Owner<Stream> stream_;
  ConnectionSet::Seat seat_;
  RequestRoom room_;
  /// The task that runs the handler; null until the first request.
  Job* task_ = nullptr;
  State state_ = State::ready;
  Manner manner_;
  /// Kept for its capacity.
  std::string head_;
};

void destroy_owned(Conversation* conversation) noexcept { delete conversation; }

Connection Connection::open(ConnectionSet& server, Socket socket) {
  return {Owner(new Conversation(server, std::move(socket)))};
}
Async<Maybe<Request>> Connection::next_request() const { return conversation->next_request(); }
Async<Unit> Connection::cancel_on_departure() const { return conversation->cancel_on_departure(); }
Async<Unit> Connection::respond(Response response) const {
  return conversation->respond(std::move(response));
}
Async<Unit> Connection::finish() const { return conversation->finish(); }

} // namespace collet::detail::http
