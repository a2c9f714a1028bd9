#include "collet/detail/supervision/context.hpp"

#include "collet/detail/values/hooks.hpp"
#include "jobs/environment.hpp"

#include <memory>

namespace collet::detail {
namespace {

class Binding final : public Environment {
public:
  explicit Binding(ContextValue* value) : value_(value) {}

  ContextValue* value() override { return value_.get(); }

private:
  std::unique_ptr<ContextValue> value_;
};

Error add_context(Error error) {
  for (ContextValue* value : visible_context(current_environment()))
    error = error.with_frame(value->name(), value->text());
  return error;
}

} // namespace

void ContextScope::add(ContextValue* value) {
  if (chain_ == nullptr) chain_ = share(current_environment());
  push_environment(chain_, *new Binding(value));
}

void ContextScope::enter() noexcept {
  [[maybe_unused]] static const bool hooked = (set_new_error_hook(&add_context), true);
  if (chain_ == nullptr) return;
  std::swap(chain_, current_environment());
  entered_ = true;
}

ContextScope::~ContextScope() {
  if (entered_) std::swap(chain_, current_environment());
  release(chain_);
}

ContextValue* find_context(const void* key) noexcept {
  for (Environment* link = current_environment(); link != nullptr; link = link->outer)
    if (ContextValue* value = link->value(); value != nullptr && value->key() == key) return value;
  return nullptr;
}

} // namespace collet::detail
