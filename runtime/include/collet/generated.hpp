// All that generated code includes. It is precompiled, and must stay lean.
// A guard macro, because GCC warns about `#pragma once` in the file that it precompiles.
#ifndef COLLET_GENERATED_HPP
#define COLLET_GENERATED_HPP

#include "collet/detail/channels.hpp"
#include "collet/detail/io.hpp"
#include "collet/detail/jobs.hpp"
#include "collet/detail/lowering.hpp"
#include "collet/detail/supervision.hpp"
#include "collet/detail/values.hpp"

#endif
