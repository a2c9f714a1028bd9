#include "collet/async.hpp"

#include <exception>

namespace collet::detail {
namespace {

/// An exception of hand-written code, on its way between frames.
struct Thrown {
  static const ErrorType<Thrown, needs::show> descriptor;

  std::exception_ptr exception{};
  String what{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Exception");
    visitor.field("what", self.what...);
  }
};

constinit const ErrorType<Thrown, needs::show> Thrown::descriptor("Exception");

} // namespace

Error error_from_exception() noexcept {
  try {
    throw;
  } catch (const collet::Cancelled&) {
    // It unwinds if this code is being cancelled. One that `join` threw about another task is a failure.
    return checked_cancellation(Error::make(errors::Cancelled{}), true, cpp_site);
  } catch (const Panic& panic) {
    return panic.error;
  } catch (const std::exception& exception) {
    return Error::make(Thrown{std::current_exception(), String::from_c_string(exception.what())});
  } catch (...) {
    return Error::make(Thrown{std::current_exception(), "not a std::exception"});
  }
}

void throw_error(const Error& error) {
  throw_if_unwinding(error);
  if (error.is<Thrown>()) std::rethrow_exception(error.as<Thrown>().exception);
  if (error.is<errors::TimedOut>()) throw collet::TimedOut();
  if (error.is<errors::Cancelled>()) throw collet::Cancelled();
  throw collet::Panic(standard_string(error.describe()));
}

Async<Unit> sleep_for(Duration duration) {
  Result<Unit> slept = co_await sleep(duration, cpp_site);
  co_return std::move(slept);
}

Async<Unit> yield_once() {
  Result<Unit> resumed = co_await yield(cpp_site);
  co_return std::move(resumed);
}

} // namespace collet::detail
