// The standard streams, files, TCP and child processes.
#pragma once

#include "collet/detail/io/console.hpp"
#include "collet/detail/io/errors.hpp"
#include "collet/detail/io/file.hpp"
#include "collet/detail/io/net.hpp"
#include "collet/detail/io/process.hpp"
