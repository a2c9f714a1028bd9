#include "driver/process.hpp"

#include "driver/failure.hpp"

#include <fmt/format.h>
#include <llvm/Support/Program.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <fcntl.h>
#include <future>
#include <spawn.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

namespace collet::driver {
namespace {

std::vector<char*> pointers_to(Arguments& arguments) {
  std::vector<char*> pointers;
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::string cannot_start(const std::string& program, std::error_code error) {
  return fmt::format("cannot start `{}`: {}", program, error.message());
}

std::error_code spawn(Arguments command, const Path& folder, int output, pid_t& child) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  const int error =
      posix_spawnp(&child, command.front().c_str(), &actions, nullptr, pointers_to(command).data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  return {error, std::generic_category()};
}

} // namespace

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::optional<Path> find_program(const std::string& name) {
  if (name.empty()) return std::nullopt;
  const llvm::ErrorOr<std::string> found = llvm::sys::findProgramByName(name);
  std::error_code error;
  if (!found || ::access(found->c_str(), X_OK) != 0 || !std::filesystem::is_regular_file(*found, error))
    return std::nullopt;
  return std::filesystem::absolute(*found);
}

ProcessResult run_process(const Arguments& command, const Path& folder) {
  constexpr int not_started = 127;
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0)
    return {not_started, 0, cannot_start(command.front(), last_error())};
  const Descriptor reading(ends[0]);
  pid_t child = 0;
  if (const std::error_code error = spawn(command, folder, Descriptor(ends[1]).number(), child))
    return {not_started, 0, cannot_start(command.front(), error)};

  ProcessResult result;
  result.output = read_descriptor(reading.number()).bytes;
  int status = 0;
  while (::waitpid(child, &status, 0) < 0)
    if (errno != EINTR) return {not_started, 0, cannot_start(command.front(), last_error())};
  if (WIFSIGNALED(status))
    result.signal = WTERMSIG(status);
  else
    result.status = WEXITSTATUS(status);
  return result;
}

ProcessResult run_processes(const std::vector<Arguments>& commands, const Path& folder) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t index = next++; index < commands.size(); index = next++) {
      ProcessResult result = run_process(commands[index], folder);
      if (result.succeeded()) continue;
      next = commands.size();
      return result;
    }
    return ProcessResult{};
  };
  std::vector<std::future<ProcessResult>> workers(
      std::min<std::size_t>(commands.size(), std::max(1U, std::thread::hardware_concurrency())));
  for (auto& worker : workers) worker = std::async(std::launch::async, work);
  for (auto& worker : workers)
    if (ProcessResult result = worker.get(); !result.succeeded()) return result;
  return {};
}

void replace_process(const Path& program, const Arguments& arguments) {
  Arguments copy = arguments;
  ::execv(program.c_str(), pointers_to(copy).data());
  throw Failure::error("cannot-run", cannot_start(program, last_error()))
      .help("set COLLET_CACHE to a folder from which programs may run");
}

} // namespace collet::driver
