#pragma once

#include "driver/arguments.hpp"
#include "driver/files.hpp"

#include <csignal>
#include <sys/types.h>

namespace collet::driver {

struct ProcessResult {
  static constexpr int not_started = 127;

  int status = 0;
  int signal = 0;     ///< what killed it, if anything did
  std::string output; ///< standard output and standard error together

  [[nodiscard]] bool succeeded() const { return status == 0 && signal == 0; }
};

ProcessResult cannot_start(const std::string& program, std::error_code error);

/// Waits for a child's end.
ProcessResult reap(pid_t child);

/// A signal asked this process to end. Whoever catches this last is to die by it.
struct Interrupted {
  int signal;
};

/// Tools that end with this object, or with this process, and so do the processes that they start: g++ does
/// not pass a signal on to its compiler proper. No other thread may take signals meanwhile.
class ProcessGroup {
public:
  ProcessGroup();
  ~ProcessGroup();
  ProcessGroup(const ProcessGroup&) = delete;
  ProcessGroup& operator=(const ProcessGroup&) = delete;

  [[nodiscard]] std::error_code start(Arguments command, const Path& folder);
  /// How many have not been waited for.
  [[nodiscard]] std::size_t size() const { return tools_.size(); }
  /// Throws `Interrupted`.
  ProcessResult wait_for_one();

private:
  struct Tool {
    pid_t process;
    Descriptor pipe;
    std::string output;
  };

  void start_keeper();
  void send(int signal) const;

  sigset_t old_mask_{};
  Descriptor signals_;
  pid_t keeper_ = 0; ///< leads the group; 0 if it could not start, and then the tools stay in ours
  Descriptor lifeline_;
  std::vector<Tool> tools_;
};

} // namespace collet::driver
