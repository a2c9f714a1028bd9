#include "io/lifeline.hpp"

#include <csignal>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace collet::detail {

Lifeline Lifeline::make() {
  Lifeline lifeline;
  int numbers[2];
  if (pipe2(numbers, O_CLOEXEC) != 0) return lifeline;
  for (const usize end : {0, 1}) lifeline.ends_[end] = Descriptor(numbers[end]);
  // The system gives out the lowest free number.
  if (rlimit limit{};
      getrlimit(RLIMIT_NOFILE, &limit) == 0 && static_cast<rlim_t>(numbers[1]) > limit.rlim_cur / 2)
    return {};
  for (const int number : numbers)
    if (fcntl(number, F_SETSIG, SIGKILL) != 0 || fcntl(number, F_SETFL, O_ASYNC) != 0) return {};
  return lifeline;
}

void Lifeline::tie(pid_t group) const {
  for (const Descriptor& end : ends_)
    if (end) syscall(SYS_fcntl, end.get(), F_SETOWN, -group);
}

void Lifeline::release() {
  tie(0);
  for (Descriptor& end : ends_) end.close();
}

} // namespace collet::detail
