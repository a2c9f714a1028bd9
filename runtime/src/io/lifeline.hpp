// Has the kernel kill a child's group when this process ends, even by SIGKILL.
//
// It is a pipe of which we hold both ends, each set to signal the group when the other is closed. The kernel
// closes one of them first, however we end.
#pragma once

#include "io/system.hpp"

namespace collet::detail {

class Lifeline {
public:
  Lifeline() = default;
  Lifeline(Lifeline&&) = default;
  Lifeline& operator=(Lifeline&&) = default;
  ~Lifeline() { release(); }

  /// It makes none once half of the descriptors are in use, since the program then needs them more.
  static Lifeline make();
  /// The child calls it before exec. If we are gone by then, exec closes the last ends.
  void tie(pid_t group) const;
  /// Leaves the group alone.
  void release();

private:
  Descriptor ends_[2];
};

} // namespace collet::detail
