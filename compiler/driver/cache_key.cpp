#include "driver/cache_key.hpp"

#include "driver/installation.hpp"

#include <fmt/format.h>
#include <llvm/ADT/ArrayRef.h>
#include <llvm/Support/xxhash.h>

#include <array>
#include <cerrno>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace collet::driver {
namespace {

llvm::XXH128_hash_t hash(const void* bytes, std::size_t size) {
  return llvm::xxh3_128bits({static_cast<const std::uint8_t*>(bytes), size});
}

} // namespace

CacheKey::CacheKey(std::string_view purpose) { add(version()).add(purpose); }

CacheKey& CacheKey::add(std::string_view text) {
  const llvm::XXH128_hash_t value = hash(text.data(), text.size());
  hashes_.insert(hashes_.end(), {value.low64, value.high64});
  return *this;
}

CacheKey& CacheKey::add_all(const std::vector<std::string>& texts) {
  hashes_.push_back(texts.size());
  for (const std::string& text : texts) add(text);
  return *this;
}

CacheKey& CacheKey::add_contents(const Path& file) {
  const Descriptor opened(::open(file.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  hashes_.push_back(opened.is_open() ? 1 : 0);
  if (!opened.is_open()) return *this;
  // In pieces, since fresh memory for a whole file costs more than its hash.
  std::array<char, std::size_t{128} << 10U> piece;
  for (;;) {
    const ssize_t count = ::read(opened.number(), piece.data(), piece.size());
    if (count > 0) add({piece.data(), static_cast<std::size_t>(count)});
    if (count == 0 || (count < 0 && errno != EINTR)) return *this;
  }
}

CacheKey& CacheKey::add_tree(const Path& folder) {
  for (const Path& file : files_under(folder)) add(file.native()).add_contents(folder / file);
  return *this;
}

CacheKey& CacheKey::add_identity(const Path& file) {
  struct stat status{};
  if (::stat(file.c_str(), &status) != 0) return add("absent");
  for (const auto number : {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec})
    hashes_.push_back(static_cast<std::uint64_t>(number));
  return add(file.native());
}

std::string CacheKey::digest() const {
  const llvm::XXH128_hash_t value = hash(hashes_.data(), hashes_.size() * sizeof(std::uint64_t));
  return fmt::format("{:016x}{:016x}", value.high64, value.low64);
}

} // namespace collet::driver
