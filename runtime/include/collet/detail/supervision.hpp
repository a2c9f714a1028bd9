// Context, events, daemons, the options of `spawn`, and the engine that runs a program.
#pragma once

#include "collet/detail/supervision/context.hpp"
#include "collet/detail/supervision/daemon.hpp"
#include "collet/detail/supervision/engine.hpp"
#include "collet/detail/supervision/options.hpp"
