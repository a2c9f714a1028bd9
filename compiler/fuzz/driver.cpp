// Any command line is accepted or refused, and any bytes from the cache or the helper are read or refused.

#include "driver/failure.hpp"
#include "driver/options.hpp"
#include "fuzz/fuzzing.hpp"
#include "clang/protocol.hpp"

#include <algorithm>
#include <cstdlib>

namespace {

/// Each line is one argument.
void read_command_line(std::string_view bytes) {
  std::vector<std::string> arguments;
  for (std::size_t start = 0, end = 0; start < bytes.size(); start = end + 1) {
    end = std::min(bytes.find('\n', start), bytes.size());
    arguments.emplace_back(bytes.substr(start, end - start));
  }
  collet::driver::Options options;
  try {
    collet::driver::parse_command_line(arguments, options);
  } catch (const collet::driver::Failure& failure) {
    if (failure.status() != collet::driver::status::wrong_use) std::abort();
  }
}

/// What can be read must come back from being written.
template <class Decode> void read_message(std::string_view bytes, Decode decode) {
  const auto message = decode(bytes);
  if (!message) return;
  const std::string written = encode(*message);
  const auto again = decode(written);
  if (!again || encode(*again) != written) std::abort();
}

} // namespace

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes = collet::fuzz::as_bytes(data, size);
  read_command_line(bytes);
  read_message(bytes, collet::foreign::decode_request);
  read_message(bytes, collet::foreign::decode_reply);
  return 0;
}
