#include "driver/process_group.hpp"

#include "driver/environment.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

namespace collet::driver {
namespace {

/// Its input ends when we do, even by SIGKILL. Tools get a moment to remove their temporary files.
constexpr const char* keeper_script = "trap '' TERM; read line; kill -TERM 0; sleep 1; kill -KILL 0";
constexpr int grace_in_milliseconds = 1000;

struct Launch {
  Arguments command;
  Arguments environment;
  Path folder;
  int input = -1; ///< this and `output` are /dev/null by default
  int output = -1;
  std::optional<pid_t> group; ///< 0 for a new one
};

std::error_code spawn(Launch launch, sigset_t mask, pid_t& child) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  // In this order, because `output` has the number of a standard stream if we were started without that.
  if (launch.output >= 0) posix_spawn_file_actions_adddup2(&actions, launch.output, STDOUT_FILENO);
  if (launch.input >= 0)
    posix_spawn_file_actions_adddup2(&actions, launch.input, STDIN_FILENO);
  else
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  if (launch.output < 0) posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  posix_spawn_file_actions_addchdir_np(&actions, launch.folder.c_str());

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  // A tool that reads the terminal then gets an error, where it would be stopped in silence.
  sigaddset(&mask, SIGTTIN);
  sigaddset(&mask, SIGTTOU);
  posix_spawnattr_setsigmask(&attributes, &mask);
  posix_spawnattr_setpgroup(&attributes, launch.group.value_or(0));
  posix_spawnattr_setflags(&attributes, launch.group ? POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP
                                                     : POSIX_SPAWN_SETSIGMASK);
  const int error = posix_spawnp(&child, launch.command.front().c_str(), &actions, &attributes,
                                 pointers_to(launch.command).data(), pointers_to(launch.environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return {error, std::generic_category()};
}

/// Those that would end us now.
sigset_t ending_signals(const sigset_t& mask) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGTERM}) {
    struct sigaction action{};
    ::sigaction(signal, nullptr, &action);
    if (action.sa_handler == SIG_DFL && sigismember(&mask, signal) == 0) sigaddset(&signals, signal);
  }
  return signals;
}

/// False at the end.
bool read_some(const Descriptor& pipe, std::string& output) {
  std::array<char, 4096> bytes;
  const ssize_t count = ::read(pipe.number(), bytes.data(), bytes.size());
  if (count > 0) output.append(bytes.data(), static_cast<std::size_t>(count));
  return count > 0 || (count < 0 && errno == EINTR);
}

} // namespace

ProcessResult cannot_start(const std::string& program, std::error_code error) {
  return {ProcessResult::not_started, 0, fmt::format("cannot start `{}`: {}", program, error.message())};
}

ProcessResult reap(pid_t child) {
  int status = 0;
  while (::waitpid(child, &status, 0) < 0)
    if (errno != EINTR) return {ProcessResult::not_started, 0, last_error().message()};
  return WIFSIGNALED(status) ? ProcessResult{0, WTERMSIG(status), ""}
                             : ProcessResult{WEXITSTATUS(status), 0, ""};
}

ProcessGroup::ProcessGroup() {
  ::pthread_sigmask(SIG_BLOCK, nullptr, &old_mask_);
  start_keeper();
  const sigset_t signals = ending_signals(old_mask_);
  signals_ = Descriptor(::signalfd(-1, &signals, SFD_CLOEXEC));
  if (signals_.is_open()) ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

ProcessGroup::~ProcessGroup() {
  if (!tools_.empty()) {
    send(SIGTERM);
    for (const Tool& tool : tools_) {
      pollfd hang_up{tool.pipe.number(), 0, 0};
      if (::poll(&hang_up, 1, grace_in_milliseconds) != 1) break;
    }
    send(SIGKILL);
    for (const Tool& tool : tools_) reap(tool.process);
  }
  // What a tool that has ended left behind, such as the server of a compiler cache, is meant to stay.
  if (keeper_ != 0 && ::kill(keeper_, SIGKILL) == 0) reap(keeper_);
  ::pthread_sigmask(SIG_SETMASK, &old_mask_, nullptr);
}

void ProcessGroup::start_keeper() {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) return;
  const Descriptor reading(ends[0]);
  lifeline_ = Descriptor(ends[1]);
  if (spawn({{"/bin/sh", "-c", keeper_script}, {}, "/", reading.number(), -1, 0}, old_mask_, keeper_))
    keeper_ = 0;
}

void ProcessGroup::send(int signal) const {
  if (keeper_ != 0) ::kill(-keeper_, signal);
  for (const Tool& tool : tools_)
    if (keeper_ == 0 || ::getpgid(tool.process) != keeper_) ::kill(tool.process, signal);
}

std::error_code ProcessGroup::start(Arguments command, const Path& folder) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) return last_error();
  Tool tool{0, Descriptor(ends[0]), ""};
  const Descriptor writing(ends[1]);
  const std::optional<pid_t> group = keeper_ == 0 ? std::nullopt : std::optional(keeper_);
  const std::error_code error = spawn(
      {std::move(command), tool_environment(), folder, -1, writing.number(), group}, old_mask_, tool.process);
  if (!error) tools_.push_back(std::move(tool));
  return error;
}

ProcessResult ProcessGroup::wait_for_one() {
  std::vector<pollfd> watched;
  for (const Tool& tool : tools_) watched.push_back({tool.pipe.number(), POLLIN, 0});
  watched.push_back({signals_.number(), POLLIN, 0});
  for (;;) {
    if (::poll(watched.data(), watched.size(), -1) < 0) continue;
    if (signalfd_siginfo received{};
        watched.back().revents != 0 && ::read(signals_.number(), &received, sizeof received) > 0)
      throw Interrupted{static_cast<int>(received.ssi_signo)};
    for (auto tool = tools_.begin(); tool != tools_.end(); ++tool) {
      if (watched[tool - tools_.begin()].revents == 0 || read_some(tool->pipe, tool->output)) continue;
      ProcessResult result = reap(tool->process);
      result.output.insert(0, tool->output);
      tools_.erase(tool);
      return result;
    }
  }
}

} // namespace collet::driver
