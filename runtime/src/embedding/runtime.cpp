#include "collet/detail/embedding/bridge.hpp"

namespace collet {
namespace {

detail::Settings settings_for(const RuntimeOptions& options) {
  if (options.workers > detail::Settings::max_workers) detail::reject_argument("too many workers");
  detail::Settings settings;
  if (options.scheduler == Scheduler::single) settings.kind = detail::SchedulerKind::single;
  if (options.scheduler == Scheduler::sim) settings.kind = detail::SchedulerKind::sim;
  settings.workers = options.workers;
  settings.seed = options.seed;
  return settings;
}

} // namespace

Runtime::Runtime(const RuntimeOptions& options)
    : engine_(std::make_unique<detail::Engine>(settings_for(options))) {}

Runtime::~Runtime() = default;

namespace detail {

void reject_argument(const char* problem) { throw std::invalid_argument(std::string("collet: ") + problem); }

String checked_string(std::string_view text) {
  if (text.empty()) return {};
  if (valid_utf8_prefix(text.data(), text.size()) != text.size()) reject_argument("a string is not UTF-8");
  return String::from_bytes(text.data(), text.size());
}

void throw_if_unwinding(const Error& error) {
  if (error.is_panic()) throw collet::Panic(standard_string(error.describe()));
  if (error.unwinding()) throw collet::Cancelled();
}

} // namespace detail
} // namespace collet
