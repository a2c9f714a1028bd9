// Channels, `select`, and state that tasks share.
#pragma once

#include "collet/detail/channels/channel.hpp"
#include "collet/detail/channels/select.hpp"
#include "collet/detail/channels/shared_state.hpp"
