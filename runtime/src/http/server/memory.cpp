#include "http/server/memory.hpp"

namespace collet::detail::http {

Async<bool> RequestRoom::grow(const RequestParser& parser, const ReadBuffer& input, Instant deadline) {
  // A request of unknown size doubles its share, as its buffer doubles.
  const usize bytes = need(parser, input) * (parser.knows_its_size() ? 1 : 2);
  const bool is_large = need(parser, input) > small_message || large_.bytes() != 0;
  Result<bool> granted = co_await (is_large ? large_ : small_).grow(bytes, deadline);
  if (granted.value && is_large) small_.release();
  co_return std::move(granted);
}

bool RequestRoom::is_wanted() const {
  return (small_.bytes() != 0 && memory_.small_requests.is_scarce()) ||
         (large_.bytes() != 0 && memory_.large_requests.is_scarce());
}

} // namespace collet::detail::http
