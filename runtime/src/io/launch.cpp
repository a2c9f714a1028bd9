#include "io/launch.hpp"

#include "collet/detail/io/console.hpp"
#include "io/attempt.hpp"
#include "io/jobserver.hpp"
#include "io/spawn.hpp"
#include "values/system_text.hpp"

#include <algorithm>
#include <fcntl.h>
#include <filesystem>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <vector>

namespace collet::detail {
namespace {

using Words = std::vector<std::string>;

/// Why the system could not be given this command as it is written, or null.
const char* fault_in(const Command& command) {
  if (command.argv.is_empty()) return "the command is empty";
  if (std::ranges::any_of(command.argv, holds_nul)) return "an argument holds a NUL character";
  if (holds_nul(command.directory.value)) return "the directory holds a NUL character";
  for (const auto& [name, value] : command.variables) {
    if (name.is_empty() || as_text(name).find('=') != std::string_view::npos)
      return "an environment variable's name is empty or holds '='";
    if (holds_nul(name) || holds_nul(value)) return "an environment variable holds a NUL character";
  }
  return nullptr;
}

void unset_variable(Words& environment, std::string_view name) {
  const std::string prefix = std::string(name) + "=";
  std::erase_if(environment, [&](const std::string& entry) { return entry.starts_with(prefix); });
}

void set_variable(Words& environment, std::string_view name, std::string_view value) {
  unset_variable(environment, name);
  environment.push_back(std::string(name).append("=").append(value));
}

Words environment_of(const Command& command, const Jobserver& jobserver) {
  Words environment;
  if (command.inherits_environment) {
    for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry)
      environment.emplace_back(*entry);
    set_variable(environment, "MAKEFLAGS", jobserver.child_makeflags());
    // The file is this program's.
    unset_variable(environment, "COLLET_TRACE");
    // Shells check it, but make and most other programs believe it. If it fails, so does the launch.
    if (std::error_code ignored; command.directory.is_some())
      set_variable(environment, "PWD",
                   std::filesystem::canonical(to_system_text(command.directory.value), ignored).native());
  }
  for (const auto& [name, value] : command.variables)
    set_variable(environment, to_system_text(name), to_system_text(value));
  return environment;
}

/// The input is a file in memory. Unlike a pipe it needs no feeding, so it cannot stall or raise SIGPIPE.
int open_input(View<const u8> bytes, Descriptor& input) {
  input = Descriptor(bytes.len() == 0 ? ::open("/dev/null", O_RDONLY | O_CLOEXEC)
                                      : memfd_create("input", MFD_CLOEXEC));
  if (!input) return errno;
  if (const int error = write_fully(input.get(), as_text(bytes))) return error;
  lseek(input.get(), 0, SEEK_SET);
  return 0;
}

int open_output(Descriptor& ours, Descriptor& theirs) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) return errno;
  ours = Descriptor(ends[0]);
  theirs = Descriptor(ends[1]);
  return fcntl(ours.get(), F_SETFL, O_NONBLOCK) == 0 ? 0 : errno;
}

} // namespace

Result<Launched> launch(const Command& command) {
  std::string subject(command.argv.is_empty() ? "" : as_text(command.argv.slot(0)));
  if (command.directory.is_some()) subject.append(" in ").append(as_text(command.directory.value));
  const Attempt attempt{"run", subject};
  if (const char* fault = fault_in(command)) return attempt.failure(IoErrorKind::InvalidInput, fault);
  Jobserver& jobserver = Jobserver::current();
  flush_standard_output();

  const Blocking blocking;
  Launched child;
  Descriptor streams[3];
  int error = open_input(view(command.input), streams[STDIN_FILENO]);
  if (error == 0) error = open_output(child.outputs[0], streams[STDOUT_FILENO]);
  if (error == 0) error = open_output(child.outputs[1], streams[STDERR_FILENO]);
  if (error != 0) return attempt.failure(error);

  SpawnPlan plan;
  for (const String& argument : command.argv) plan.arguments.push_back(to_system_text(argument));
  plan.environment = environment_of(command, jobserver);
  if (command.directory.is_some()) plan.directory = to_system_text(command.directory.value);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    plan.descriptors.push_back({streams[stream].get(), stream});
  for (const int end : {jobserver.address().read, jobserver.address().write})
    if (end >= 0) plan.descriptors.push_back({end, end});

  child.lifeline = Lifeline::make();
  jobserver.count_children(1);
  child.id = spawn_process(plan, child.lifeline);
  if (child.id < 0) {
    jobserver.count_children(-1);
    return attempt.failure(child.id);
  }
  return Result<Launched>::ok(std::move(child));
}

} // namespace collet::detail
