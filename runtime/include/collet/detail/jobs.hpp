// Tasks, scopes and cancellation, and the schedulers that run them.
#pragma once

#include "collet/detail/jobs/adapt.hpp"
#include "collet/detail/jobs/scope.hpp"
#include "collet/detail/scheduler/random.hpp"
#include "collet/detail/scheduler/services.hpp"
