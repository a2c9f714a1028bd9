#include "scheduler/cpu_quota.hpp"

#include "scheduler/kernel_files.hpp"

#include <algorithm>

namespace collet::detail {
namespace {

/// A group of the hierarchy that has the `cpu` controller.
struct ControlGroup {
  bool is_version_1 = false;
  std::string_view path;
};

bool lists_cpu(std::string_view names) {
  while (!names.empty())
    if (take_field(names, ',') == "cpu") return true;
  return false;
}

/// Where both versions are mounted, a controller that version 1 has is missing from version 2.
ControlGroup find_own_group(std::string_view memberships) {
  ControlGroup group;
  while (!memberships.empty()) {
    std::string_view line = take_field(memberships, '\n');
    const std::string_view hierarchy = take_field(line, ':');
    if (lists_cpu(take_field(line, ':'))) return {true, line};
    if (hierarchy == "0") group.path = line;
  }
  return group;
}

/// The table of mounts writes a blank or a backslash as three octal digits. The root becomes "".
std::string mount_path(std::string_view field) {
  std::string path;
  while (!field.empty()) {
    const bool is_escape = field.size() >= 4 && field[0] == '\\';
    path += is_escape ? static_cast<char>((field[1] - '0') * 64 + (field[2] - '0') * 8 + field[3] - '0')
                      : field[0];
    field.remove_prefix(is_escape ? 4 : 1);
  }
  return path == "/" ? "" : path;
}

std::optional<usize> quota_in(const std::string& folder, bool is_version_1) {
  const std::string text = read_kernel_file(folder + (is_version_1 ? "/cpu.cfs_quota_us" : "/cpu.max"));
  std::string_view rest = text;
  // No limit is written as "max" or "-1".
  const i64 quota = leading_number(take_field(rest, ' '));
  if (quota <= 0) return std::nullopt;
  const i64 period =
      is_version_1 ? leading_number(read_kernel_file(folder + "/cpu.cfs_period_us")) : leading_number(rest);
  if (period <= 0) return std::nullopt;
  return (quota - 1) / period + 1;
}

/// `path` is the group's, from the folder `top`.
std::optional<usize> tightest_quota(const std::string& top, std::string_view path, bool is_version_1) {
  std::optional<usize> tightest;
  for (;; path = path.substr(0, path.rfind('/'))) {
    if (const std::optional<usize> quota = quota_in(top + std::string(path), is_version_1))
      tightest = std::min(*quota, tightest.value_or(*quota));
    if (path.empty()) return tightest;
  }
}

} // namespace

std::optional<usize> cpu_quota(std::string_view memberships, std::string_view mounts) {
  const ControlGroup group = find_own_group(memberships);
  // A group outside our cgroup namespace cannot be seen.
  if (!group.path.starts_with('/') || group.path == "/.." || group.path.starts_with("/../"))
    return std::nullopt;
  const std::string_view path = group.path == "/" ? "" : group.path;
  while (!mounts.empty()) {
    std::string_view line = take_field(mounts, '\n');
    const usize separator = line.find(" - ");
    if (separator == std::string_view::npos) continue;
    std::string_view file_system = line.substr(separator + 3);
    if (take_field(file_system, ' ') != (group.is_version_1 ? "cgroup" : "cgroup2")) continue;
    take_field(file_system, ' ');
    if (group.is_version_1 && !lists_cpu(file_system)) continue;

    // A container may be shown only its own part of the hierarchy.
    for (int skipped = 0; skipped < 3; ++skipped) take_field(line, ' ');
    const std::string shown = mount_path(take_field(line, ' '));
    if (path != shown && !path.starts_with(shown + "/")) continue;
    const std::string top = mount_path(take_field(line, ' '));
    if (const auto quota = tightest_quota(top, path.substr(shown.size()), group.is_version_1)) return quota;
  }
  return std::nullopt;
}

} // namespace collet::detail
