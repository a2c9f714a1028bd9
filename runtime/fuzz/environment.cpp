#include "fuzz/readers.hpp"
#include "io/makeflags.hpp"
#include "supervision/configuration.hpp"
#include "testing/options.hpp"

#include <array>

namespace collet::detail::fuzz {

void read_makeflags(std::string_view bytes) {
  static_cast<void>(find_jobserver(bytes));
  static_cast<void>(find_job_limit(bytes));
  // Whatever was there, a child finds our pool.
  const auto found = find_jobserver(with_job_options(bytes, "-j3 --jobserver-auth=71,72"));
  require(found && found->fifo.empty() && found->read == 71 && found->write == 72);
}

void read_settings(std::string_view bytes) {
  constexpr std::array names{"COLLET_RUNTIME", "COLLET_WORKERS", "COLLET_JOBS",
                             "COLLET_SEED",    "COLLET_STATS",   "COLLET_LOG"};
  const char* name = names[take_byte(bytes) % names.size()];
  std::string value(bytes);

  // Unlike `setenv`, this keeps no copy of each value for ever.
  std::string variable = std::string(name) + "=" + value;
  ::putenv(variable.data());
  const Result<Configuration, String> read = read_configuration();
  ::unsetenv(name);
  require(read.is_ok() ? read.value.settings.workers <= Settings::max_workers
                       : as_text(read.error).starts_with(name) && is_utf8(as_text(read.error)));

  const std::array arguments{value.data()};
  static_cast<void>(testing::read_options(arguments));
}

} // namespace collet::detail::fuzz
