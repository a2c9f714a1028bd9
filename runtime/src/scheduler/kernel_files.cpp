#include "scheduler/kernel_files.hpp"

#include <algorithm>
#include <charconv>
#include <fcntl.h>
#include <memory>
#include <unistd.h>

namespace collet::detail {

std::string read_kernel_file(const std::string& path) {
  std::string text;
  const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return text;
  char piece[4096];
  for (ssize_t count = 0; (count = ::read(file, piece, sizeof piece)) > 0;) text.append(piece, count);
  ::close(file);
  return text;
}

std::string_view take_field(std::string_view& text, char separator) {
  const std::string_view field = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(field.size() + 1, text.size()));
  return field;
}

i64 leading_number(std::string_view text) {
  i64 number = 0;
  std::from_chars(std::to_address(text.begin()), std::to_address(text.end()), number);
  return number;
}

} // namespace collet::detail
