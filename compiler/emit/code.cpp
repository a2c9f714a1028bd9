#include "emit/code.hpp"

#include "emit/expression.hpp"

#include <algorithm>
#include <span>

namespace collet::emit {
namespace {

/// Deeper code is indented no further, which keeps the text linear in the program's size.
constexpr std::size_t deepest_indentation = 40;

std::string opening(const std::string& head) { return head.empty() ? "{" : head + " {"; }

/// Knows which line the C++ compiler takes the next one for, and corrects it when that is wrong.
class LineDirectives {
public:
  void before_line(Position position, std::string& text) {
    if (position.file != nullptr && position.file != file_)
      text += fmt::format("#line {} {}\n", position.line, quoted(position.file->name));
    else if (position.file != nullptr && position.line != next_)
      text += fmt::format("#line {}\n", position.line);
    if (position.file != nullptr) {
      file_ = position.file;
      next_ = position.line;
    }
    ++next_;
  }

private:
  const SourceFile* file_ = nullptr;
  std::uint32_t next_ = 0;
};

} // namespace

void Code::at(Span span) {
  if (span.known()) offset_ = span.begin;
}

Code::Mark Code::add(std::string text, Shape shape) {
  lines_.push_back({std::move(text), shape, offset_});
  return lines_.size() - 1;
}

Code::Mark Code::write(std::string text) { return add(std::move(text), Shape::plain); }
Code::Mark Code::open(const std::string& head) { return add(opening(head), Shape::open); }
void Code::reopen(const std::string& head) { add("} " + opening(head), Shape::reopen); }
void Code::close(std::string_view suffix) { add(fmt::format("}}{}", suffix), Shape::close); }
void Code::label(const std::string& name) { add(name + ":;", Shape::label); }
void Code::blank() { add("", Shape::blank); }

void Code::fill_open(Mark mark, const std::string& head) {
  lines_[mark].text = opening(head);
  lines_[mark].shape = Shape::open;
}

bool Code::is_last(Mark mark) const {
  return std::ranges::all_of(std::span(lines_).subspan(mark + 1),
                             [](const Line& line) { return line.text.empty(); });
}

void Code::add_attribute(Mark mark, std::string_view text) {
  constexpr std::string_view loop = "for (";
  std::string& line = lines_[mark].text;
  line.insert(line.starts_with(loop) ? loop.size() : 0, text);
}

/// Without the unfilled lines, and with each `if` that only leaves on one line.
std::vector<Code::Line> Code::tidied() const {
  std::vector<Line> kept;
  for (const Line& line : lines_) {
    if (line.text.empty() && line.shape != Shape::blank) continue;
    if (line.shape == Shape::close && kept.size() >= 2) {
      Line& head = kept[kept.size() - 2];
      const Line& body = kept.back();
      if (head.shape == Shape::open && head.text.starts_with("if (") && body.shape == Shape::plain &&
          head.offset == body.offset && !body.text.starts_with("if (")) {
        head.text.pop_back();
        head.text += body.text;
        head.shape = Shape::plain;
        kept.pop_back();
        continue;
      }
    }
    kept.push_back(line);
  }
  return kept;
}

std::string Code::text(const Sources* sources) const {
  std::string text;
  LineDirectives directives;
  std::size_t depth = 0;
  for (const Line& line : tidied()) {
    const bool does_nothing = line.shape == Shape::blank || line.text == "{" || line.text == "try {";
    if (sources != nullptr) directives.before_line(sources->position(does_nothing ? 0 : line.offset), text);
    if (line.shape == Shape::close || line.shape == Shape::reopen) --depth;
    const std::size_t indentation = line.shape == Shape::label ? depth - 1 : depth;
    if (line.shape != Shape::blank) text.append(2 * std::min(indentation, deepest_indentation), ' ');
    text += line.text;
    text += '\n';
    if (line.shape == Shape::open || line.shape == Shape::reopen) ++depth;
  }
  return text;
}

} // namespace collet::emit
