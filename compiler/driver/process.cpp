#include "driver/process.hpp"

#include "driver/failure.hpp"

#include <fmt/format.h>
#include <llvm/Support/Program.h>

#include <algorithm>
#include <sys/prctl.h>
#include <thread>
#include <unistd.h>

namespace collet::driver {
namespace {

Failure cannot_run(const Path& program, std::error_code error) {
  return Failure::error("cannot-run", cannot_start(program, error).output)
      .help(error == std::errc::permission_denied ? "set COLLET_CACHE to a folder from which programs may run"
                                                  : "");
}

} // namespace

std::optional<Path> find_program(const std::string& name) {
  if (name.empty()) return std::nullopt;
  const llvm::ErrorOr<std::string> found = llvm::sys::findProgramByName(name);
  std::error_code error;
  if (!found || ::access(found->c_str(), X_OK) != 0 || !std::filesystem::is_regular_file(*found, error))
    return std::nullopt;
  return std::filesystem::absolute(*found);
}

ProcessResult run_process(const Arguments& command, const Path& folder) {
  ProcessGroup group;
  if (const std::error_code error = group.start(command, folder)) return cannot_start(command.front(), error);
  return group.wait_for_one();
}

ProcessResult run_processes(const std::vector<Arguments>& commands, const Path& folder) {
  const std::size_t most_at_once = std::max(1U, std::thread::hardware_concurrency());
  ProcessGroup group;
  for (auto next = commands.begin(); next != commands.end() || group.size() > 0;) {
    if (next != commands.end() && group.size() < most_at_once) {
      if (const std::error_code error = group.start(*next, folder)) return cannot_start(next->front(), error);
      ++next;
    } else if (ProcessResult result = group.wait_for_one(); !result.succeeded()) {
      return result;
    }
  }
  return {};
}

ProcessResult run_in_foreground(const Path& program, Arguments arguments) {
  if (::access(program.c_str(), X_OK) != 0) throw cannot_run(program, last_error());
  const std::vector<char*> pointers = pointers_to(arguments);
  const pid_t parent = ::getpid();
  const pid_t child = ::fork();
  if (child < 0) throw cannot_run(program, last_error());
  if (child > 0) return reap(child);
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (::getppid() == parent) ::execv(program.c_str(), pointers.data());
  ::_exit(ProcessResult::not_started);
}

void replace_process(const Path& program, Arguments arguments) {
  ::execv(program.c_str(), pointers_to(arguments).data());
  throw cannot_run(program, last_error());
}

} // namespace collet::driver
