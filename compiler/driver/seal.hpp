#pragma once

// A file in each cache entry that tells whether the entry is still whole, and still true.

#include "driver/files.hpp"

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace collet::driver {

/// The files that turned out to decide a result while it was made. All paths are absolute.
struct Inputs {
  std::vector<std::string> by_contents;
  std::vector<std::string> by_identity; ///< as `CacheKey::add_identity` has it
  std::vector<std::string> absent;      ///< looked for in vain
};

/// Seals a complete folder, whose making began at `start`. Throws `Failure`.
void seal(const Path& folder, const Inputs& inputs, std::chrono::system_clock::time_point start);

struct Inspection {
  enum class Verdict : std::uint8_t { sound, damaged, stale };
  Verdict verdict;
  std::string state; ///< of a stale entry: a digest of its inputs as they are now
};

Inspection inspect(const Path& folder);

} // namespace collet::driver
