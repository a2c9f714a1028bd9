#include "supervision/trace.hpp"

#include "scheduler/scheduler.hpp"

#include <cerrno>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

namespace collet::detail {
namespace {

std::string json_string(const String& text) {
  std::string quoted = "\"";
  for (const char byte : std::string_view(text.data(), text.len())) {
    if (byte == '"' || byte == '\\' || static_cast<u8>(byte) < 0x20)
      quoted += fmt::format("\\u{:04x}", static_cast<unsigned>(byte));
    else
      quoted += byte;
  }
  return quoted + '"';
}

} // namespace

std::FILE* open_trace_file(const std::string& path) {
  // Not emptied until it is known to be ours.
  std::FILE* file = std::fopen(path.c_str(), "ae");
  struct stat status{};
  if (file == nullptr || fstat(fileno(file), &status) != 0 || !S_ISREG(status.st_mode)) return file;
  const bool is_taken = flock(fileno(file), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  if (!is_taken && ftruncate(fileno(file), 0) == 0) return file;
  static_cast<void>(std::fclose(file));
  return is_taken ? std::fopen(fmt::format("{}.{}", path, getpid()).c_str(), "we") : nullptr;
}

Trace::Trace(std::FILE* file, bool simulated)
    : file_(file), start_(simulated ? 0 : monotonic_time()), simulated_(simulated) {
  static_cast<void>(std::fputs(
      R"({"traceEvents":[{"name":"process_name","ph":"M","pid":1,"args":{"name":"tasks"}})", file_));
}

void Trace::write(std::string_view name, char phase, u64 task, std::string_view arguments) {
  const std::lock_guard guard(mutex_);
  if (file_ == nullptr) return;
  // Only its worker may read the virtual clock.
  if (Worker* worker = current_worker_if_any())
    time_ = worker->scheduler.now() - start_;
  else if (!simulated_)
    time_ = monotonic_time() - start_;
  const std::string line =
      fmt::format(",\n"
                  R"({{"name":"{}","cat":"job","ph":"{}",{}"ts":{}.{:03},"pid":1,"tid":{},"args":{{{}}}}})",
                  name, phase, phase == 'i' ? R"("s":"t",)" : "", time_ / microsecond, time_ % microsecond,
                  task, arguments);
  static_cast<void>(std::fputs(line.c_str(), file_));
}

void Trace::created(Job& job) {
  const u64 id = id_of(job);
  write("thread_name", 'M', id, fmt::format(R"("name":{})", json_string(label_of(job))));
  write("task", 'B', id);
  write("JOB_CREATE", 'i', id,
        fmt::format(R"("name":{},"site":{})", json_string(name_of(job)),
                    json_string(String::from_c_string(job.site))));
  if (!job.traits.detached)
    write("JOB_CHILD_ATTACH", 'i', id_of(*job.scope->owner), fmt::format(R"("child":{})", id));
}

void Trace::counted(Job& job, Counter counter) noexcept {
  switch (counter) {
  case Counter::created: return created(job);
  case Counter::cancel_requested:
    return write("JOB_CANCEL_REQ", 'i', id_of(job),
                 fmt::format(R"("reason":"{}")", name_of(job.cancellation.load(Order::relaxed))));
  case Counter::wait_began:
    return write("JOB_WAIT_REGISTER", 'i', id_of(job),
                 fmt::format(R"("for":"{}","site":{})", job.frame->waiting_for,
                             json_string(String::from_c_string(job.frame->site))));
  case Counter::wait_ended: return write("JOB_WAIT_WAKE", 'i', id_of(job));
  default: return;
  }
}

void Trace::changed(Job& job, TaskState state) noexcept {
  const std::string arguments = fmt::format(R"("state":"{}")", name_of(state));
  write("JOB_STATE", 'i', id_of(job), arguments);
  if (!is_final(state)) return;
  write("JOB_FINALIZE", 'i', id_of(job), arguments);
  write("task", 'E', id_of(job));
}

void Trace::region_disposed(usize bytes) noexcept {
  write("REGION_DISPOSE", 'i', current_task_id(), fmt::format(R"("bytes":{})", bytes));
}

bool Trace::close() noexcept {
  const std::lock_guard guard(mutex_);
  if (file_ == nullptr) return true;
  const bool written = std::fputs("\n]}\n", file_) >= 0 && std::ferror(file_) == 0;
  return std::fclose(std::exchange(file_, nullptr)) == 0 && written;
}

} // namespace collet::detail
