#pragma once

#include "driver/files.hpp"

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace collet::driver {

/// All that a cached result is known to depend on before it is made. Collet's version is always part of it.
class CacheKey {
public:
  static constexpr std::size_t digest_length = 32;

  explicit CacheKey(std::string_view purpose);

  CacheKey& add(std::string_view text);
  CacheKey& add_all(const std::vector<std::string>& texts);
  /// The contents of a file, or its absence.
  CacheKey& add_contents(const Path& file);
  /// The names and contents of the files under a folder, but not its place.
  CacheKey& add_tree(const Path& folder);
  /// The place, size and time of a file that is too large to read at every build, such as a compiler.
  CacheKey& add_identity(const Path& file);

  /// In hexadecimal.
  [[nodiscard]] std::string digest() const;

private:
  std::vector<std::uint64_t> hashes_;
};

} // namespace collet::driver
