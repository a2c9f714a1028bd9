#include "base/excerpt.hpp"

#include "base/unicode.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <vector>

namespace collet {
namespace {

constexpr std::size_t tab_width = 4;
/// Characters shown of a long line, and how many of them come before the first mark.
constexpr std::size_t window_size = 140;
constexpr std::size_t window_lead = 40;
constexpr std::string_view ellipsis = "...";

/// An underline, as byte offsets into its line.
struct Mark {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::string_view text;
  bool primary = false;
};

struct FileMarks {
  Position first;
  std::map<std::uint32_t, std::vector<Mark>> lines;
};

/// Appends a character as it is shown, and returns the columns that it takes.
std::size_t show(char32_t value, std::string& out) {
  if (value == '\t') {
    out.append(tab_width, ' ');
    return tab_width;
  }
  if (const int width = column_width(value); width >= 0) {
    append_utf8(out, value);
    return static_cast<std::size_t>(width);
  }
  const std::string name = "<" + code_point_name(value) + ">";
  out += name;
  return name.size();
}

std::size_t show(std::string_view text, std::string& out) {
  std::size_t width = 0;
  while (!text.empty()) {
    const Character character = first_character(text);
    width += show(character.value, out);
    text.remove_prefix(character.size);
  }
  return width;
}

std::size_t step_forward(std::string_view line, std::size_t offset, std::size_t characters) {
  for (; characters > 0 && offset < line.size(); --characters)
    offset += first_character(line.substr(offset)).size;
  return offset;
}

std::size_t step_back(std::string_view line, std::size_t offset, std::size_t characters) {
  while (characters > 0 && offset > 0)
    if (!is_continuation_byte(line[--offset])) --characters;
  return offset;
}

/// The part of a line that is shown.
struct Window {
  std::string_view line;
  std::size_t begin = 0;
  std::size_t end = 0;

  Window(std::string_view text, std::size_t focus) : line(text), end(step_forward(text, 0, window_size)) {
    if (end == line.size()) return;
    begin = step_back(line, focus, window_lead);
    end = step_forward(line, begin, window_size);
  }

  [[nodiscard]] bool reaches(std::size_t offset) const { return offset < end || end == line.size(); }

  [[nodiscard]] std::string text() const {
    std::string out(begin > 0 ? ellipsis : "");
    show(line.substr(begin, end - begin), out);
    return end < line.size() ? out.append(ellipsis) : out;
  }

  [[nodiscard]] std::size_t column(std::size_t offset) const {
    offset = std::min(offset, end);
    while (offset < end && is_continuation_byte(line[offset])) ++offset;
    std::string unused;
    return (begin > 0 ? ellipsis.size() : 0) +
           show(line.substr(begin, std::max(offset, begin) - begin), unused);
  }
};

/// A span over several lines is underlined on its first and its last, which carries the text.
void add_marks(FileMarks& marks, const Label& label, bool primary, const Sources& sources) {
  const SourceFile& file = *marks.first.file;
  const auto column_of = [&](std::uint32_t offset, std::uint32_t line) {
    return std::min<std::size_t>(offset - file.begin - file.line_starts[line - 1], file.line(line).size());
  };
  const auto file_end = file.begin + static_cast<std::uint32_t>(file.text.size());
  const std::uint32_t end = std::max(label.span.begin, std::min(label.span.end, file_end));
  const std::uint32_t first = sources.position(label.span.begin).line;
  const std::uint32_t last = end == label.span.begin ? first : sources.position(end - 1).line;
  const std::size_t begin_column = column_of(label.span.begin, first);
  if (first == last) {
    marks.lines[first].push_back({begin_column, column_of(end, last), label.text, primary});
    return;
  }
  const std::size_t end_column = column_of(end, last);
  const std::size_t indent = std::min(file.line(last).find_first_not_of(" \t"), end_column);
  marks.lines[first].push_back({begin_column, file.line(first).size(), {}, primary});
  marks.lines[last].push_back({indent, end_column, label.text, primary});
}

class Drawing {
public:
  Drawing(Excerpt& excerpt, Painter paint, Style primary)
      : excerpt_(excerpt), paint_(paint), primary_(primary) {}

  void file(FileMarks& marks) {
    const SourceFile& file = *marks.first.file;
    excerpt_.text += std::string(excerpt_.gutter, ' ') +
                     paint_(Style::frame, excerpt_.text.empty() ? "-->" : ":::") + " " +
                     printable(describe(marks.first)) + "\n";
    if (file.text.empty()) return;
    row({}, {});
    std::uint32_t previous = 0;
    for (auto& [number, line_marks] : marks.lines) {
      if (previous != 0 && number == previous + 2)
        row(std::to_string(number - 1), Window(file.line(number - 1), 0).text());
      else if (previous != 0 && number > previous + 2)
        excerpt_.text += paint_(Style::frame, ellipsis) + "\n";
      line(number, file.line(number), line_marks);
      previous = number;
    }
  }

private:
  void row(const std::string& number, const std::string& text) {
    excerpt_.text += paint_(Style::frame, std::string(excerpt_.gutter - number.size(), ' ') + number + " |");
    excerpt_.text += (text.empty() ? "" : " " + text) + "\n";
  }

  /// Marks that lie far apart on a long line each get a window of their own.
  void line(std::uint32_t number, std::string_view text, std::vector<Mark>& marks) {
    std::sort(marks.begin(), marks.end(), [](const Mark& left, const Mark& right) {
      return std::tie(left.begin, right.primary, left.text) < std::tie(right.begin, left.primary, right.text);
    });
    for (auto mark = marks.begin(); mark != marks.end();) {
      const Window window(text, mark->begin);
      row(std::to_string(number), window.text());
      for (; mark != marks.end() && window.reaches(mark->begin); ++mark) underline(window, *mark);
    }
  }

  void underline(const Window& window, const Mark& mark) {
    const std::size_t column = window.column(mark.begin);
    const std::size_t width = std::max(window.column(mark.end), column + 1) - column;
    std::string text(width, mark.primary ? '^' : '-');
    if (!mark.text.empty()) text += " " + printable(mark.text);
    row({}, std::string(column, ' ') + paint_(mark.primary ? primary_ : Style::frame, text));
  }

  Excerpt& excerpt_;
  Painter paint_;
  Style primary_;
};

const char* escape_of(Style style) {
  switch (style) {
  case Style::error: return "\x1b[1;31m";
  case Style::warning: return "\x1b[1;33m";
  case Style::frame: return "\x1b[1;34m";
  case Style::strong: break;
  }
  return "\x1b[1m";
}

} // namespace

std::string Painter::operator()(Style style, std::string_view text) const {
  return colour ? escape_of(style) + std::string(text) + "\x1b[0m" : std::string(text);
}

std::string printable(std::string_view text) {
  std::string out;
  show(text, out);
  return out;
}

std::string describe(Position position) {
  return position.file->path + ":" + std::to_string(position.line) + ":" + std::to_string(position.column);
}

Excerpt draw_excerpt(const Diagnostic& diagnostic, const Sources& sources, Painter paint) {
  std::vector<FileMarks> files;
  Excerpt excerpt;
  for (const Label& label : diagnostic.labels) {
    const Position position = sources.position(label.span.begin);
    if (position.file == nullptr) continue;
    auto marks = std::find_if(files.begin(), files.end(),
                              [&](const FileMarks& other) { return other.first.file == position.file; });
    if (marks == files.end()) marks = files.insert(marks, {position, {}});
    add_marks(*marks, label, &label == diagnostic.labels.data(), sources);
    excerpt.gutter = std::max(excerpt.gutter, std::to_string(marks->lines.rbegin()->first).size());
  }
  Drawing drawing(excerpt, paint, style_of(diagnostic.severity));
  for (FileMarks& marks : files) drawing.file(marks);
  return excerpt;
}

} // namespace collet
