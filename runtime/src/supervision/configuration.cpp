#include "supervision/configuration.hpp"

#include "collet/detail/values/format.hpp"
#include "jobs/output.hpp"

#include <charconv>
#include <cstdlib>
#include <limits>

namespace collet::detail {
namespace {

/// A jobserver's pipe holds a byte for each slot.
constexpr u64 most_job_slots = 4096;

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

class Reader {
public:
  u64 number(const char* name, u64 least, u64 most) {
    const std::string_view text = variable(name);
    if (text.empty()) return 0;
    u64 value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || value < least || value > most)
      reject(name, format("a whole number from {} to {}", least, most));
    return value;
  }

  SchedulerKind scheduler() {
    const std::string_view text = variable("COLLET_RUNTIME");
    if (text == "single") return SchedulerKind::single;
    if (text == "sim") return SchedulerKind::sim;
    if (!text.empty() && text != "threads") reject("COLLET_RUNTIME", "threads, single or sim");
    return SchedulerKind::threads;
  }

  void check_log_level() {
    const std::string_view text = variable("COLLET_LOG");
    if (!text.empty() && !parse_log_level(text)) reject("COLLET_LOG", "debug, info, warn, error or off");
  }

  String problem;

private:
  void reject(const char* name, const String& expected) {
    if (problem.is_empty())
      problem =
          format("{} is \"{}\", but it must be {}", name, String::from_c_string(std::getenv(name)), expected);
  }
};

} // namespace

Result<Configuration, String> read_configuration() {
  Reader reader;
  Configuration configuration;
  configuration.settings.kind = reader.scheduler();
  configuration.settings.workers = reader.number("COLLET_WORKERS", 1, Settings::max_workers);
  configuration.settings.job_slots = reader.number("COLLET_JOBS", 1, most_job_slots);
  configuration.settings.seed = reader.number("COLLET_SEED", 0, std::numeric_limits<u64>::max());
  configuration.prints_stats = reader.number("COLLET_STATS", 0, 1) != 0;
  configuration.trace_path = variable("COLLET_TRACE");
  reader.check_log_level();
  if (!reader.problem.is_empty()) return Result<Configuration, String>::err(reader.problem);
  return Result<Configuration, String>::ok(std::move(configuration));
}

} // namespace collet::detail
