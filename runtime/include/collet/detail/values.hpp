// The values layer: data, errors and panics. It knows nothing of tasks.
#pragma once

#include "collet/detail/values/arithmetic.hpp"
#include "collet/detail/values/box.hpp"
#include "collet/detail/values/errors.hpp"
#include "collet/detail/values/format.hpp"
#include "collet/detail/values/function.hpp"
#include "collet/detail/values/hooks.hpp"
#include "collet/detail/values/maybe.hpp"
#include "collet/detail/values/result.hpp"
#include "collet/detail/values/time.hpp"
#include "collet/detail/values/tuple.hpp"
#include "collet/detail/values/union.hpp"
#include "collet/detail/values/vec.hpp"
#include "collet/detail/values/view.hpp"
