// libFuzzer's way to every parser of the runtime. An input's first byte chooses among them.

#include "fuzz/readers.hpp"

#include <algorithm>
#include <array>
#include <unistd.h>

namespace collet::detail::fuzz {

void deliver(std::string_view& bytes, usize most, ReadBuffer& buffer) {
  static const std::array<int, 2> ends = [] {
    std::array<int, 2> made{};
    require(::pipe(made.data()) == 0);
    return made;
  }();
  const std::string_view piece = bytes.substr(0, std::min(most, ReadBuffer::chunk));
  bytes.remove_prefix(piece.size());
  require(write_fully(ends[1], piece) == 0);
  require(piece.empty() || buffer.fill(ends[0]) == static_cast<ssize_t>(piece.size()));
}

} // namespace collet::detail::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const unsigned char* data, std::size_t size) {
  using namespace collet::detail::fuzz;
  constexpr std::array readers{read_text,    read_numbers, read_lines,     read_json,
                               read_request, read_url,     read_makeflags, read_settings};
  std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const auto reader = readers[take_byte(bytes) % readers.size()];
  reader(bytes);
  return 0;
}
