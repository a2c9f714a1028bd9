#include "driver/thin_archive.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/MemoryBuffer.h>

#include <filesystem>

namespace collet::driver {

std::vector<std::string> thin_archive_members(const std::string& path) {
  if (!path.ends_with(".a")) return {};
  const auto file = llvm::MemoryBuffer::getFile(path, /*IsText=*/false, /*RequiresNullTerminator=*/false);
  llvm::StringRef rest = file ? (*file)->getBuffer() : "";
  if (!rest.consume_front("!<thin>\n")) return {};

  // The table of names is the entry `//`, and only the table of symbols comes before it.
  constexpr std::size_t header_length = 60;
  constexpr std::size_t size_offset = 48;
  constexpr std::size_t size_length = 10;
  std::size_t size = 0;
  while (!rest.substr(size_offset, size_length).trim().getAsInteger(10, size)) {
    if (!rest.starts_with("// ")) {
      rest = rest.substr(header_length + size + (size % 2));
      continue;
    }
    std::vector<std::string> members;
    for (llvm::StringRef name : llvm::split(rest.substr(header_length, size), '\n'))
      if (name.consume_back("/")) members.push_back(std::filesystem::path(path).parent_path() / name.str());
    return members;
  }
  return {};
}

} // namespace collet::driver
