#include "testing/report.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace collet::detail::testing {
namespace {

/// Each line ends in a line end, the last one too.
std::string indented(std::string_view text, std::string_view margin) {
  std::string lines;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    lines.append(line.empty() ? "" : margin).append(line).append("\n");
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return lines;
}

std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char byte : text) word += byte == '\'' ? std::string("'\\''") : std::string(1, byte);
  return word + "'";
}

std::string counted(u64 count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string at(Site site) { return site != nullptr ? fmt::format(" at {}", site) : ""; }

std::string describe_turn(const Turn& turn) {
  const std::string name = turn.name.view().empty() ? "" : fmt::format(" \"{}\"", turn.name.view());
  std::string start =
      fmt::format("task {}{} {}{}", turn.task, name, turn.is_first ? "starts" : "resumes", at(turn.from));
  switch (turn.end) {
  case Turn::End::running: break;
  case Turn::End::paused: return start + ", pauses" + at(turn.to);
  case Turn::End::blocked: return start + ", waits" + at(turn.to);
  case Turn::End::ended: return start + ", ends";
  }
  return start;
}

std::string describe_switches(const Record& record) {
  const u64 first = record.turns - std::min<u64>(record.turns, Record::kept_turns);
  std::string text =
      first == 0 ? "task switches:\n"
                 : fmt::format("task switches (the last {} of {}):\n", Record::kept_turns, record.turns);
  for (u64 number = first; number < record.turns; ++number)
    text += indented(describe_turn(record.turn(number)), "  ");
  return text;
}

std::string describe_effort(const Exploration& found, const Options& options) {
  std::string text;
  if (options.schedules > 1)
    text = found.failure ? fmt::format("schedule {} of {}", found.schedules, options.schedules)
                         : counted(found.schedules, "schedule");
  if (!found.failure && (options.cancel_points != 0 || found.cancelled_runs != 0))
    text += (text.empty() ? "" : ", ") + counted(found.cancelled_runs, "cancellation");
  return text.empty() ? "" : " (" + text + ")";
}

} // namespace

std::string describe_failure(const TestCase& test, const RunResult& run, const Options& options) {
  std::string text = indented(run.record.message.view(), "");
  if (run.seed.cancel_point != 0)
    text += fmt::format("after the test was cancelled{} (cancel point {})\n", at(run.record.cancelled_at),
                        run.seed.cancel_point);
  if (run.record.turns > 1) text += describe_switches(run.record);
  const std::string filter = *test.name == '\0' ? "" : " --filter " + shell_word(test.name);
  return text + fmt::format("replay: {}{} --seed {}\n", options.command, filter, run.seed.number());
}

std::string describe_test(const TestCase& test, const Exploration& found, const Options& options) {
  std::string text =
      fmt::format("{} {}{}\n", found.failure ? "FAIL" : "ok  ", test.name, describe_effort(found, options));
  if (found.failure) text += indented(describe_failure(test, *found.failure, options), "    ");
  const std::string& output = found.failure ? found.failure->output : found.output;
  if (!output.empty() && (found.failure || options.show_output != 0))
    text += "    output:\n" + indented(output, "      ");
  return text;
}

} // namespace collet::detail::testing
