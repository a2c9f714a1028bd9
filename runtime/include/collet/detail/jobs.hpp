// Tasks, scopes and cancellation, and the schedulers that run them.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "collet/detail/jobs/spin_lock.hpp"
#include "collet/detail/jobs/wait.hpp"
#include "collet/detail/scheduler/services.hpp"
#include "collet/detail/scheduler/timer.hpp"
