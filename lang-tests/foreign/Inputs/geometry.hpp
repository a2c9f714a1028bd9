#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace geo {

inline constexpr int dimensions = 2;
inline constexpr std::string_view units = "metres";

enum class Turn : unsigned char { left = 1, right = 200, clockwise = right };

struct Point {
  double x = 0;
  double y = 0;

  double sum() const { return x + y; }
  void flip() { std::swap(x, y); }
};
inline constexpr Point corner{1, 2};

struct Label {
  std::string text;
  std::optional<Point> in;
  std::vector<int> marks;
  std::array<Turn, 2> turns{Turn::left, Turn::right};
};

class Named {
public:
  explicit Named(std::string name) : name_(std::move(name)) {}
  const std::string& name() const { return name_; }

private:
  std::string name_;
};

class Polygon : public Named {
public:
  Polygon() : Named("nameless") { ++alive_; }
  Polygon(std::string name, const std::vector<Point>& points) : Named(std::move(name)), points_(points) {
    ++alive_;
  }
  Polygon(const Polygon& other) : Named(other), layer(other.layer), points_(other.points_) { ++alive_; }
  ~Polygon() { --alive_; }

  static int alive() { return alive_; }
  Polygon& add(Point point) {
    points_.push_back(point);
    return *this;
  }
  std::size_t size() const { return points_.size(); }
  const Point& at(std::size_t index) const { return points_.at(index); }
  std::span<const Point> points() const { return points_; }
  bool operator==(const Polygon& other) const { return size() == other.size(); }
  void each(const std::function<void(Point)>& visit) const { visit(points_.front()); }

  int layer = 0;

private:
  static inline int alive_ = 0;
  std::vector<Point> points_;
};

/// It cannot be moved, and its copy constructor is declared but does not compile.
class Anchor {
public:
  explicit Anchor(int value) : self_(this) { values_.push_back(std::make_unique<int>(value)); }
  ~Anchor() {} // NOLINT: so that it has no move constructor
  int value() const { return self_ == this ? *values_.front() : -1; }

private:
  const Anchor* self_;
  std::vector<std::unique_ptr<int>> values_;
};
inline Anchor drop_anchor(int value) { return Anchor(value); }

class Figure {
public:
  virtual ~Figure() = default;
  virtual const char* kind() const = 0;
};
inline std::unique_ptr<Figure> make_figure(bool real) {
  struct Circle : Figure {
    const char* kind() const override { return "circle"; }
  };
  return real ? std::make_unique<Circle>() : nullptr;
}

inline double area(double side) { return side * side; }
inline int area(int width, int height = 10) { return width * height; }
inline double area(const Point& far) { return far.x * far.y; }
inline std::size_t area(const Polygon& polygon) { return polygon.size(); }
inline std::string area(std::string_view what) { return "the area of " + std::string(what); }

inline std::string name_of(const Named& named) { return named.name(); }
inline void scale(Point& point, double factor) { point = {point.x * factor, point.y * factor}; }
inline void shout(std::string& text) { text += "!"; }
inline void count_to(std::vector<std::size_t>& numbers, std::size_t last) {
  while (numbers.size() < last) numbers.push_back(numbers.size() + 1);
}
inline void negate(std::span<double> numbers) {
  for (double& number : numbers) number = -number;
}
inline std::string join(std::span<const std::string> words) {
  return words.empty() ? "" : words.front() + " " + join(words.subspan(1));
}
inline std::vector<std::vector<bool>> grid() { return {{true, false}, {}}; }
inline std::optional<std::pair<int, std::string>> find(std::optional<int> key) {
  return key ? std::optional(std::pair(*key, std::to_string(*key))) : std::nullopt;
}
inline Label relabel(Label label) {
  return {label.text + "?", Point{3, 4}, {label.marks.rbegin(), label.marks.rend()}};
}
inline Turn opposite(Turn turn) { return turn == Turn::left ? Turn::right : Turn::left; }
inline Turn no_turn() { return static_cast<Turn>(7); }
inline std::size_t consume(std::vector<Polygon> polygons) { return polygons.size(); }

inline int checked(int number) {
  if (number < 0) throw std::invalid_argument("a negative number");
  if (number == 0) throw 0;
  return number;
}

template <class T> class Stack {
public:
  enum class Fill { None, Some };
  void push(T item) { items_.push_back(item); }
  auto size() const { return items_.size(); }
  Fill fill() const { return items_.empty() ? Fill::None : Fill::Some; }
  T broken() const { return T::missing; }

private:
  std::vector<T> items_;
};
using Numbers = Stack<int>;
inline int length_or(const char* text, int (*fallback)(Point)) {
  return text != nullptr ? 1 : fallback != nullptr ? 2 : 3;
}

namespace inner {
inline int area() { return -1; }
} // namespace inner

inline std::map<int, int> table() { return {}; }
template <class T> T twice(T value) { return value + value; }
inline int counter = 0;

} // namespace geo
