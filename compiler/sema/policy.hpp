#pragma once

// The choices that a program makes for a scope, a task or a daemon. The IR keeps them as they are.

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace collet::sema {

enum class Policy : std::uint8_t { fail_fast, collect, supervise, race };
enum class Link : std::uint8_t { linked, parented, unlinked };
enum class CrashPolicy : std::uint8_t { ignore, restart, shutdown, custom };
/// The options of `spawn`.
enum class TaskOption : std::uint8_t { name, link, group, after, background, job, priority, events };

// In the order of the enumerators. The source and the runtime use the same words.
inline constexpr std::array<std::string_view, 4> policy_names = {"fail_fast", "collect", "supervise", "race"};
/// Those that `scope parallel(policy: …)` takes.
inline constexpr auto parallel_policy_names = std::span(policy_names).first<3>();
inline constexpr std::array<std::string_view, 3> link_names = {"linked", "parented", "unlinked"};
inline constexpr std::array<std::string_view, 4> crash_policy_names = {"ignore", "restart", "shutdown",
                                                                       "custom"};
inline constexpr std::array<std::string_view, 8> task_option_names = {
    "name", "link", "group", "after", "background", "job", "priority", "events"};

} // namespace collet::sema
