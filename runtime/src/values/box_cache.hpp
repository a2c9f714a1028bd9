#pragma once

namespace collet::detail {

/// While one lasts, its thread keeps a few megabytes of freed boxes for its next ones. In a process with
/// threads, `malloc` takes a lock for all but the last seven, which makes a tree half again as slow to build.
class BoxCache {
public:
  BoxCache() noexcept;
  BoxCache(const BoxCache&) = delete;
  BoxCache& operator=(const BoxCache&) = delete;
  ~BoxCache();
};

} // namespace collet::detail
