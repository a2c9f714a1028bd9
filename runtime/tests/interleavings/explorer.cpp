#include "interleavings/explorer.hpp"

#include "interleavings/machine.hpp"

#include <cstdlib>
#include <random>

namespace collet::interleavings {
namespace {

/// Depth first. Each run repeats the choices of the one before, up to the last that has an untried option.
class EveryOrder final : public Search {
public:
  explicit EveryOrder(unsigned preemptions) : bound_(preemptions) {}

  bool may_preempt() override { return preemptions_ < bound_; }
  std::size_t preempt(std::size_t others) override {
    const std::size_t choice = successor(others + 1);
    preemptions_ += choice != 0 ? 1 : 0;
    return choice;
  }
  std::size_t successor(std::size_t count) override {
    if (depth_ == path_.size()) path_.push_back({0, count});
    require(path_[depth_].options == count, "the scenario does not repeat itself");
    return path_[depth_++].taken;
  }

  /// False when all have been tried.
  bool advance() {
    depth_ = 0;
    preemptions_ = 0;
    while (!path_.empty() && ++path_.back().taken == path_.back().options) path_.pop_back();
    return !path_.empty();
  }

private:
  struct Choice {
    std::size_t taken;
    std::size_t options;
  };

  const unsigned bound_;
  unsigned preemptions_ = 0;
  std::vector<Choice> path_;
  std::size_t depth_ = 0;
};

/// Some bugs need threads in lockstep, and others one that stands still for long, so the runs differ in how
/// often they preempt: from every 2nd step to every 256th.
class RandomOrder final : public Search {
public:
  explicit RandomOrder(unsigned long seed) : generator_(seed), interval_(2UL << (seed % 8)) {}

  bool may_preempt() override { return generator_() % interval_ == 0; }
  std::size_t preempt(std::size_t others) override { return 1 + successor(others); }
  std::size_t successor(std::size_t count) override { return generator_() % count; }

private:
  std::mt19937_64 generator_;
  const unsigned long interval_;
};

} // namespace

Finding explore_all(unsigned preemptions, const Body& scenario) {
  EveryOrder search(preemptions);
  Finding finding;
  do {
    finding = {Machine(search).run(scenario), finding.runs + 1};
  } while (finding.problem.empty() && search.advance());
  return finding;
}

Finding explore_randomly(unsigned long runs, const Body& scenario) {
  if (const char* factor = std::getenv("COLLET_INTERLEAVINGS"))
    runs *= std::max(std::strtoul(factor, nullptr, 10), 1UL);
  Finding finding;
  while (finding.problem.empty() && finding.runs < runs) {
    RandomOrder search(finding.runs);
    finding = {Machine(search).run(scenario), finding.runs + 1};
  }
  return finding;
}

void together(std::initializer_list<Body> bodies) {
  std::vector<std::size_t> threads;
  for (const Body& body : bodies) threads.push_back(Machine::current()->start(body));
  for (const std::size_t thread : threads) Machine::current()->join(thread);
}

void require(bool condition, const char* problem) {
  if (!condition) Machine::current()->fail(problem);
}

} // namespace collet::interleavings
