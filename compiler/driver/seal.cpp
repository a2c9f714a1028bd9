#include "driver/seal.hpp"

#include "driver/cache_key.hpp"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <array>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace collet::driver {
namespace {

// A seal is three digests, and then the inputs. The digests are of the rest of the seal, of the entry's other
// files, and of the inputs' state. An input is the number of its list as one digit, its path, and a zero
// byte.
constexpr const char* seal_name = "seal";
constexpr std::array input_lists{&Inputs::by_contents, &Inputs::by_identity, &Inputs::absent};

/// A larger file is not read at each use. It is flushed to the disk instead, so that a power cut cannot
/// damage it, and anything else that does changes its time.
constexpr off_t most_bytes_to_read = off_t{8} << 20U;

enum class LargeFiles : bool { trust, flush };

std::string digest_of_files(const Path& folder, LargeFiles large_files) {
  CacheKey key("files");
  for (const Path& name : files_under(folder)) {
    const Path file = folder / name;
    struct stat status{};
    if (name == seal_name || ::stat(file.c_str(), &status) != 0) continue;
    key.add(name.native()).add((status.st_mode & S_IXUSR) != 0 ? "program" : "data");
    if (status.st_size <= most_bytes_to_read) {
      key.add_contents(file);
      continue;
    }
    key.add(fmt::format("{} {}.{}", status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec));
    if (large_files == LargeFiles::flush)
      ::fdatasync(Descriptor(::open(file.c_str(), O_RDONLY | O_CLOEXEC)).number());
  }
  return key.digest();
}

std::string state_of(const Inputs& inputs) {
  CacheKey key("inputs");
  for (const std::string& file : inputs.by_contents) key.add_contents(file);
  for (const std::string& file : inputs.by_identity) key.add_identity(file);
  for (const std::string& file : inputs.absent)
    if (::access(file.c_str(), F_OK) == 0) key.add(file);
  return key.digest();
}

/// A time in the future is a wrong clock, which must not spoil every entry.
bool changed_since(const std::string& file, std::chrono::system_clock::time_point start) {
  struct stat status{};
  if (::stat(file.c_str(), &status) != 0) return false;
  const std::chrono::system_clock::time_point changed(std::chrono::seconds(status.st_ctim.tv_sec) +
                                                      std::chrono::nanoseconds(status.st_ctim.tv_nsec));
  return start <= changed && changed <= std::chrono::system_clock::now();
}

std::string checksum_of(std::string_view text) { return CacheKey("seal").add(text).digest(); }

} // namespace

void seal(const Path& folder, const Inputs& inputs, std::chrono::system_clock::time_point start) {
  std::string state = state_of(inputs);
  std::string listing;
  for (std::size_t list = 0; list < input_lists.size(); ++list) {
    for (const std::string& file : inputs.*input_lists[list]) {
      listing += fmt::format("{}{}{}", list, file, '\0');
      // Nobody knows which version of it the tool saw, so no state will do.
      if (changed_since(file, start)) state.assign(CacheKey::digest_length, '-');
    }
  }
  const std::string text = digest_of_files(folder, LargeFiles::flush) + state + listing;
  write_file(folder / seal_name, checksum_of(text) + text);
}

Inspection inspect(const Path& folder) {
  constexpr std::size_t length = CacheKey::digest_length;
  const std::string bytes = DiskReader().read(folder / seal_name).bytes;
  const std::string_view text = bytes;
  if (text.size() < 3 * length || text.substr(0, length) != checksum_of(text.substr(length)))
    return {Inspection::Verdict::damaged, ""};
  Inputs inputs;
  for (const llvm::StringRef input : llvm::split(text.substr(3 * length), '\0'))
    if (!input.empty()) (inputs.*input_lists.at(input.front() - '0')).push_back(input.drop_front().str());
  if (std::string state = state_of(inputs); state != text.substr(2 * length, length))
    return {Inspection::Verdict::stale, std::move(state)};
  const bool is_whole = digest_of_files(folder, LargeFiles::trust) == text.substr(length, length);
  return {is_whole ? Inspection::Verdict::sound : Inspection::Verdict::damaged, ""};
}

} // namespace collet::driver
