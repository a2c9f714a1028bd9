// The workloads of sequential.fe, in plain C++.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

namespace {

struct Body {
  double x, y, z, vx, vy, vz, mass;
};

struct Tree {
  std::unique_ptr<Tree> left;
  std::unique_ptr<Tree> right;
};

struct Random {
  std::uint64_t state;

  std::uint64_t next() {
    state = state * 6364136223846793005U + 1442695040888963407U;
    return state >> 33U;
  }
};

void advance(std::vector<Body>& bodies, double step) {
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    for (std::size_t j = i + 1; j < bodies.size(); ++j) {
      Body& a = bodies[i];
      Body& b = bodies[j];
      const double dx = a.x - b.x;
      const double dy = a.y - b.y;
      const double dz = a.z - b.z;
      const double squared = dx * dx + dy * dy + dz * dz + 0.01;
      const double pull = step / (squared * std::sqrt(squared));
      a.vx -= dx * b.mass * pull;
      a.vy -= dy * b.mass * pull;
      a.vz -= dz * b.mass * pull;
      b.vx += dx * a.mass * pull;
      b.vy += dy * a.mass * pull;
      b.vz += dz * a.mass * pull;
    }
  }
  for (Body& body : bodies) {
    body.x += step * body.vx;
    body.y += step * body.vy;
    body.z += step * body.vz;
  }
}

std::int64_t n_body(std::int64_t steps) {
  std::vector<Body> bodies{{0, 0, 0, 0, 0, 0, 40}};
  for (int planet = 1; planet < 5; ++planet) {
    const double distance = 5.0 * planet;
    bodies.push_back({distance, 0, 0.1, 0, std::sqrt(40 / distance), 0, 0.001});
  }
  for (std::int64_t step = 0; step < steps; ++step) advance(bodies, 0.01);
  return static_cast<std::int64_t>(bodies[1].x * 1e6);
}

std::unique_ptr<Tree> grow(std::int64_t depth) {
  return depth == 0 ? std::make_unique<Tree>()
                    : std::make_unique<Tree>(Tree{grow(depth - 1), grow(depth - 1)});
}

std::int64_t count(const Tree& tree) {
  return 1 + (tree.left ? count(*tree.left) : 0) + (tree.right ? count(*tree.right) : 0);
}

std::int64_t binary_trees(std::int64_t rounds) {
  const std::unique_ptr<Tree> kept = grow(16);
  std::int64_t nodes = 0;
  for (std::int64_t round = 0; round < rounds; ++round) nodes += count(*grow(4 + round % 10));
  return nodes + count(*kept);
}

std::int64_t word_count(std::int64_t words) {
  Random random{1};
  std::string text;
  for (std::int64_t word = 0; word < words; ++word) {
    for (std::uint64_t left = 2 + random.next() % 3; left > 0; --left)
      text += static_cast<char>('a' + random.next() % 16);
    text += ' ';
  }
  std::unordered_map<std::string, std::int64_t> counts;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = text.find(' ', start);
    ++counts[text.substr(start, end - start)];
    start = end + 1;
  }
  std::int64_t most = 0;
  for (const auto& [word, n] : counts) most = std::max(most, n);
  return most * 1'000'000 + std::ssize(counts);
}

std::int64_t sort(std::int64_t length) {
  Random random{2};
  std::vector<std::uint64_t> numbers(length);
  std::ranges::generate(numbers, [&] { return random.next(); });
  std::ranges::sort(numbers);
  return static_cast<std::int64_t>(numbers[numbers.size() / 2]);
}

} // namespace

int main(int count, char** arguments) {
  if (count != 3) return 2;
  const std::map<std::string, std::int64_t (*)(std::int64_t)> workloads = {
      {"n-body", n_body}, {"binary-trees", binary_trees}, {"word-count", word_count}, {"sort", sort}};
  std::cout << workloads.at(arguments[1])(std::stoll(arguments[2])) << '\n';
}
