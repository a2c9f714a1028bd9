// A value that a task inherits, as errors and log lines see it.
#pragma once

#include "collet/detail/values/string.hpp"

namespace collet::detail {

class ContextValue {
public:
  /// `key` is null for a value that only shows in errors and logs.
  ContextValue(const char* name, const void* key) noexcept : name_(name), key_(key) {}
  ContextValue(const ContextValue&) = delete;
  ContextValue& operator=(const ContextValue&) = delete;
  virtual ~ContextValue() = default;

  const char* name() const { return name_; }
  const void* key() const { return key_; }
  virtual String text() = 0;

private:
  const char* name_;
  const void* key_;
};

} // namespace collet::detail
