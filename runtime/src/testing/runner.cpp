#include "collet/detail/testing/runner.hpp"

#include "collet/detail/scheduler/process_hooks.hpp"
#include "collet/detail/values/format.hpp"
#include "io/system.hpp"
#include "jobs/output.hpp"
#include "scheduler/system.hpp"
#include "supervision/configuration.hpp"
#include "testing/report.hpp"

#include <algorithm>
#include <cstring>
#include <fcntl.h>
#include <unistd.h>

namespace collet::detail {
namespace {

using namespace testing;

[[noreturn]] void refuse(const String& problem) {
  abort_program(format("error: {}\n", problem), usage_status);
}

void write_or_refuse(int descriptor, std::string_view text) {
  if (const int error = write_fully(descriptor, text); error != 0)
    refuse(concat("cannot write the tests' results: ", String::from_c_string(std::strerror(error))));
}

Options read_all_options(std::span<char* const> arguments) {
  std::optional<Options> options = read_options(arguments);
  if (!options) refuse("this is a test build; run it with `collet test`");
  const Result<Configuration, String> configuration = read_configuration();
  if (!configuration.is_ok()) refuse(configuration.error);
  if (const usize slots = configuration.value.settings.job_slots; slots != 0) options->job_slots = slots;
  return std::move(*options);
}

/// The file is open only for this, so that no test inherits it.
void save_result(const TestCase& test, const Exploration& found, i64 nanoseconds, const Options& options) {
  const String seconds = format("{:.3f}", static_cast<f64>(nanoseconds) / second);
  std::string fields;
  for (std::string field : {std::string(test.name), std::string(test.site), std::string(as_text(seconds)),
                            found.failure ? describe_failure(test, *found.failure, options) : "",
                            found.failure ? found.failure->output : found.output}) {
    std::ranges::replace(field, '\0', '?');
    fields.append(field).push_back('\0');
  }
  const int file = open(options.results.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  write_or_refuse(file, fields);
  close(file);
}

} // namespace

int run_tests(int argument_count, char** arguments, const TestCase* cases, usize count) {
  take_over_process();
  const Options options =
      read_all_options({arguments + std::min(argument_count, 1), arguments + argument_count});
  bool has_failed = false;
  for (const TestCase& test : std::span(cases, count)) {
    if (std::string_view(test.name).find(options.filter) == std::string_view::npos) continue;
    const i64 start = monotonic_time();
    const Exploration found = explore(test, options);
    has_failed = has_failed || found.failure;
    write_or_refuse(STDOUT_FILENO, describe_test(test, found, options));
    if (!options.results.empty()) save_result(test, found, monotonic_time() - start, options);
  }
  return has_failed ? failure_status : 0;
}

} // namespace collet::detail
