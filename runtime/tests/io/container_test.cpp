// The limits that a container sets.
#include "io/support.hpp"
#include "scheduler/address_space.hpp"
#include "scheduler/cpu_quota.hpp"
#include "scheduler/system.hpp"

#include <fstream>

namespace collet::detail {
namespace {

class CpuQuota : public testing::Test {
protected:
  void put(const std::string& name, const char* text) const {
    const std::filesystem::path path = directory.path(name);
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << "\n";
  }
  std::string mount(const std::string& shown, const std::string& folder, const std::string& kind) const {
    return "31 22 0:27 " + shown + " " + directory.path(folder) + " rw shared:9 - " + kind + "\n";
  }

  TemporaryDirectory directory;
};

TEST_F(CpuQuota, Version2TakesTheTightestAncestorAndRoundsUp) {
  put("my groups/cpu.max", "800000 100000");
  put("my groups/pod/cpu.max", "125000 50000");
  put("my groups/pod/a:b/cpu.max", "max 100000");
  put("my groups/pod/small/cpu.max", "1000 100000");
  const std::string mounts =
      mount("/", "other", "tmpfs tmpfs rw") + mount("/", "my\\040groups", "cgroup2 none rw");
  EXPECT_EQ(cpu_quota("0::/pod/a:b\n", mounts), 3U);
  EXPECT_EQ(cpu_quota("0::/pod/small\n", mounts), 1U);
  EXPECT_EQ(cpu_quota("0::/\n", mounts), 8U);
  EXPECT_EQ(cpu_quota("0::/../elsewhere\n", mounts), std::nullopt);
}

TEST_F(CpuQuota, Version1IsFoundAmongOtherMountsInAContainer) {
  put("cpu/cpu.cfs_quota_us", "200000");
  put("cpu/cpu.cfs_period_us", "100000");
  put("cpu/job/cpu.cfs_quota_us", "-1");
  put("unified/cpu.max", "100000 100000");
  const std::string mounts = mount("/", "unified", "cgroup2 none rw") +
                             mount("/docker/1", "set", "cgroup none rw,cpuset") +
                             mount("/docker/1", "cpu", "cgroup none rw,cpuacct,cpu");
  EXPECT_EQ(cpu_quota("3:cpuset:/\n2:cpu,cpuacct:/docker/1/job\n0::/\n", mounts), 2U);
  EXPECT_EQ(cpu_quota("2:cpu,cpuacct:/docker/12\n0::/\n", mounts), std::nullopt);
}

TEST_F(CpuQuota, NonsenseIsNoLimit) {
  const std::string mounts = "short\n - \n" + mount("/", "top", "cgroup2 none rw");
  for (const char* text : {"", "5", "5 0", "0 5", "x y", "99999999999999999999 1"}) {
    put("top/cpu.max", text);
    EXPECT_EQ(cpu_quota("0::/\n", mounts), std::nullopt) << text;
  }
  EXPECT_EQ(cpu_quota("", ""), std::nullopt);
}

TEST(AddressLimit, StacksTakeAtMostAThird) {
  for (const usize limit : {256 * mebibyte, 1024 * mebibyte, 65536 * mebibyte})
    for (const usize workers : {1, 2, 32}) {
      const StackPlan plan = plan_stacks(limit, workers);
      const auto with_guard = [](usize bytes) { return bytes + stack_guard_bytes(bytes); };
      EXPECT_LE(workers * with_guard(plan.worker_bytes) +
                    plan.most_stand_ins * with_guard(plan.stand_in_bytes),
                limit / 3);
    }
  const StackPlan unlimited = plan_stacks(SIZE_MAX, 1024);
  EXPECT_EQ(unlimited.worker_bytes, 256 * mebibyte);
  EXPECT_EQ(unlimited.stand_in_bytes, 256 * mebibyte);
  EXPECT_EQ(unlimited.most_stand_ins, 512U);
}

} // namespace
} // namespace collet::detail
