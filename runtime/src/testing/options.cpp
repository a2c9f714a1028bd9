#include "testing/options.hpp"

#include <charconv>

namespace collet::detail::testing {
namespace {

constexpr std::pair<std::string_view, std::string Options::*> texts[] = {
    {"filter=", &Options::filter}, {"command=", &Options::command}, {"results=", &Options::results}};

constexpr std::pair<std::string_view, u64 Options::*> numbers[] = {
    {"explore=", &Options::schedules},           {"seed=", &Options::seed},
    {"max-steps=", &Options::max_steps},         {"timeout=", &Options::timeout_seconds},
    {"cancel-points=", &Options::cancel_points}, {"show-output=", &Options::show_output}};

bool read_option(std::string_view argument, Options& options) {
  for (const auto& [prefix, member] : texts) {
    if (!argument.starts_with(prefix)) continue;
    options.*member = argument.substr(prefix.size());
    return true;
  }
  for (const auto& [prefix, member] : numbers) {
    if (!argument.starts_with(prefix)) continue;
    const char* end = argument.data() + argument.size();
    const auto read = std::from_chars(argument.data() + prefix.size(), end, options.*member);
    return read.ec == std::errc() && read.ptr == end;
  }
  return false;
}

} // namespace

std::optional<Options> read_options(std::span<char* const> arguments) {
  Options options;
  for (const char* argument : arguments)
    if (!read_option(argument, options)) return std::nullopt;
  return options;
}

} // namespace collet::detail::testing
