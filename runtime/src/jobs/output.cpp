#include "jobs/output.hpp"

#include "collet/detail/scheduler/process_hooks.hpp"
#include "collet/detail/values/format.hpp"
#include "jobs/environment.hpp"
#include "jobs/executor.hpp"
#include "streams/streams.hpp"

#include <array>
#include <atomic>
#include <cstdlib>
#include <ctime>

namespace collet::detail {
namespace {

/// By `LogLevel`.
constexpr std::array<const char*, 5> level_words{"debug", "info", "warn", "error", "off"};

LogLevel lowest_level() {
  static const LogLevel level = [] {
    const char* setting = std::getenv("COLLET_LOG");
    return parse_log_level(setting != nullptr ? setting : "").value_or(LogLevel::Info);
  }();
  return level;
}

/// Indents the later lines of `text`, so that none of them can pass for an entry of its own.
void append_indented(StringBuilder& line, const String& text) {
  for (const char& byte : std::string_view(text.data(), text.len())) {
    line.append(&byte, 1);
    if (byte == '\n') line.append("  ");
  }
}

String text_of_line(Job* job, LogLevel level, const String& message) {
  StringBuilder entry;
  entry.append(format("{}: ", level_words[static_cast<usize>(level)]));
  if (job != nullptr) {
    const String name = name_of(*job);
    entry.append(name.is_empty() ? format("[task {}", id_of(*job)) : format("[{}", name));
    for (ContextValue* value : visible_context(job->environment))
      entry.append(format(" {}={}", value->name(), value->text()));
    entry.append("] ");
  }
  entry.append(message);
  StringBuilder line;
  append_indented(line, entry.finish());
  line.push('\n');
  return line.finish();
}

} // namespace

void write_error(const String& text) noexcept { write_standard_error({text.data(), text.len()}, ""); }

void begin_abrupt_end() noexcept {
  static std::atomic<bool> has_begun{false};
  static thread_local bool began_here = false;
  this_executor = nullptr;
  if (std::exchange(began_here, true) || !has_begun.exchange(true)) return;
  // Not for ever, since the other thread may need a lock that this one holds.
  constexpr timespec patience{2, 0};
  ::nanosleep(&patience, nullptr);
}

void abort_program(const String& text, int status) noexcept {
  begin_abrupt_end();
  write_error(text);
  run_abrupt_exit_hook();
  finish_output();
  if (stop_signal() != 0) die_by_signal(stop_signal());
  std::_Exit(status);
}

std::optional<LogLevel> parse_log_level(std::string_view text) {
  for (usize level = 0; level < level_words.size(); ++level)
    if (text == level_words[level]) return static_cast<LogLevel>(level);
  return std::nullopt;
}

const char* name_of(const LogLevel& level) {
  constexpr std::array names{"Debug", "Info", "Warn", "Error"};
  return names[static_cast<usize>(level)];
}

LogLine::~LogLine() {
  if (!delivered_.load(Order::relaxed)) write_error(text_);
}

void log(const LogLevel& level, const String& message) {
  Job* job = current_job_if_any();
  HeldLogLine line;
  if (level >= lowest_level()) line = std::make_shared<LogLine>(text_of_line(job, level, message));
  if (job != nullptr && is_heard(job->environment, &event_tag<events::Log>))
    offer_event(job->environment, Event::make(events::Log{level, message}), line);
}

void log_failure(const char* circumstance, const Error& failure) {
  log(LogLevel::Error, format("{}: {}", circumstance, failure.describe()));
}

} // namespace collet::detail
