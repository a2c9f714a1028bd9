// Tasks, scopes and cancellation, the schedulers that run them, and their supervision.
#pragma once

#include "collet/detail/jobs/adapt.hpp"
#include "collet/detail/jobs/scope.hpp"
#include "collet/detail/scheduler/random.hpp"
#include "collet/detail/scheduler/services.hpp"
#include "collet/detail/supervision/context.hpp"
#include "collet/detail/supervision/daemon.hpp"
#include "collet/detail/supervision/engine.hpp"
#include "collet/detail/supervision/options.hpp"
