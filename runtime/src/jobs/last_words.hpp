// A message that is made without memory or locks, so that a signal handler can make it.
#pragma once

#include "jobs/job.hpp"

#include <array>
#include <string_view>

namespace collet::detail {

/// Text that does not fit is cut off.
class LastWords {
public:
  LastWords& operator<<(std::string_view text) {
    length_ += text.copy(bytes_.data() + length_, bytes_.size() - length_);
    return *this;
  }

  /// Adds a line as in the report of a panic, unless there is nothing to say.
  void name_task(const Job* job) {
    if (job == nullptr) return;
    const String* name = job->extension != nullptr ? &job->extension->name : nullptr;
    if (name != nullptr && !name->is_empty())
      *this << "  in task \"" << std::string_view(name->data(), name->len()) << "\"";
    else if (job->site != nullptr)
      *this << "  in the task";
    else
      return;
    if (job->site != nullptr) *this << " spawned at " << job->site;
    *this << "\n";
  }

  std::string_view text() const { return {bytes_.data(), length_}; }

private:
  std::array<char, 4096> bytes_{};
  usize length_ = 0;
};

} // namespace collet::detail
