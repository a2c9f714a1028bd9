#pragma once

#include "base/sources.hpp"

#include <fmt/format.h>
#include <string>
#include <vector>

namespace collet::emit {

/// Lines of C++, each with the source position that it stands for. A line can be reserved and filled in
/// later, once it is known whether it is needed.
class Code {
public:
  using Mark = std::size_t;

  /// Sets the position of the lines that follow.
  void at(Span span);

  Mark write(std::string text);
  template <class... Arguments>
  Mark line(fmt::format_string<Arguments...> pattern, Arguments&&... arguments) {
    return write(fmt::format(pattern, std::forward<Arguments>(arguments)...));
  }
  /// `head {`
  Mark open(const std::string& head = "");
  /// `} head {`
  void reopen(const std::string& head);
  void close(std::string_view suffix = "");
  void label(const std::string& name);
  void blank();
  void append(const Code& other) { lines_.insert(lines_.end(), other.lines_.begin(), other.lines_.end()); }

  Mark reserve() { return write(""); }
  void fill(Mark mark, std::string text) { lines_[mark].text = std::move(text); }
  void fill_open(Mark mark, const std::string& head = "");
  /// Whether nothing was written since that line.
  [[nodiscard]] bool is_last(Mark mark) const;
  /// Puts `text` before the declaration on that line.
  void add_attribute(Mark mark, std::string_view text);

  /// With `sources`, the text has `#line` directives.
  [[nodiscard]] std::string text(const Sources* sources = nullptr) const;

private:
  enum class Shape : std::uint8_t { plain, open, reopen, close, label, blank };
  struct Line {
    std::string text;
    Shape shape = Shape::plain;
    std::uint32_t offset = 0;
  };

  Mark add(std::string text, Shape shape);
  [[nodiscard]] std::vector<Line> tidied() const;

  std::vector<Line> lines_;
  std::uint32_t offset_ = 0;
};

} // namespace collet::emit
