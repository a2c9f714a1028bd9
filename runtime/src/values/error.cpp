#include "collet/detail/values/error.hpp"

#include "collet/detail/values/format.hpp"
#include "installed_hooks.hpp"

#include <algorithm>
#include <string_view>
#include <vector>

namespace collet::detail {
namespace {

struct PanicPayload {
  String message;
  Site site = nullptr;

  bool equals(const PanicPayload& other) const { return message == other.message; }
  void show(Printer& printer) const {
    printer.write("panic: ");
    printer.write(message);
  }
};

struct UnwindPayload {
  static constexpr const char* type_name = "Cancelled";
};

struct TrailPayload {
  static constexpr const char* type_name = "Trail";
};

constinit UnwindPayload unwind_payload;
constinit ErrorNode unwind_node{
    {0, nullptr}, &ErrorTraits<UnwindPayload>::kind, &unwind_payload, true, false};

} // namespace

struct ErrorAnnotation {
  enum class Kind : u8 { frame, note, attached };

  struct Content {
    Kind kind;
    const char* key;
    String text;
    Error failure;

    bool repeats(const Content& other) const {
      if (kind != other.kind) return false;
      if (kind == Kind::attached) return failure.same_origin(other.failure);
      return text == other.text && (kind == Kind::note || std::string_view(key) == other.key);
    }
  };

  ErrorNode node;
  Error inner;
  Content content;

  static Error wrap(const Error& inner, Content content) {
    ErrorNode node{{1, &destroy_nested<ErrorAnnotation>},
                   inner.node_->kind,
                   inner.node_->payload,
                   inner.node_->unwinding,
                   true};
    return Error(
        &(new (allocate_for<ErrorAnnotation>()) ErrorAnnotation{node, inner, std::move(content)})->node);
  }

  static Error without_any(Error error) {
    while (error.node_->is_annotation) error = reinterpret_cast<const ErrorAnnotation*>(error.node_)->inner;
    return error;
  }

  /// Oldest first.
  static std::vector<const Content*> all_of(const Error& error) {
    std::vector<const Content*> contents;
    for (const ErrorNode* node = error.node_; node != nullptr && node->is_annotation;) {
      const auto* annotation = reinterpret_cast<const ErrorAnnotation*>(node);
      contents.push_back(&annotation->content);
      node = annotation->inner.node_;
    }
    std::reverse(contents.begin(), contents.end());
    return contents;
  }
};

namespace {

/// Deeper failures are indented no further, which keeps the text linear in their number.
constexpr usize deepest_indent = 16;

void write_headline(Printer& printer, const Error& error) {
  if (!error.is_panic() || error.panic_site() == nullptr) return error.show(printer);
  printer.write("panic at ");
  printer.write(error.panic_site());
  printer.write(": ");
  printer.write(error.panic_message());
}

void write_annotation(Printer& printer, const ErrorAnnotation::Content& content, usize depth) {
  printer.write("\n");
  for (usize level = 0; level < std::min(depth, deepest_indent); ++level) printer.write("  ");
  switch (content.kind) {
  case ErrorAnnotation::Kind::frame:
    printer.write("with ");
    printer.write(content.key);
    printer.write(": ");
    printer.write(content.text);
    break;
  case ErrorAnnotation::Kind::note: printer.write(content.text); break;
  case ErrorAnnotation::Kind::attached:
    printer.write("also failed: ");
    write_headline(printer, content.failure);
    break;
  }
}

} // namespace

Error Error::unwind() noexcept { return Error(&unwind_node); }

Error Error::make_panic(String message, Site site) {
  Error error = bare(PanicPayload{std::move(message), site});
  error.node_->unwinding = true;
  return announce(std::move(error));
}

Error Error::announce(Error error) {
  if (auto* hook = installed_hooks.new_error.load(std::memory_order_acquire)) return hook(std::move(error));
  return error;
}

bool Error::is_panic() const { return is<PanicPayload>(); }
const String& Error::panic_message() const { return as<PanicPayload>().message; }
Site Error::panic_site() const { return as<PanicPayload>().site; }

Error Error::plain() const {
  return is_send_error() ? node_->kind->plain().with_annotations_of(*this) : *this;
}

bool Error::same_origin(const Error& other) const {
  return node_ != nullptr && other.node_ != nullptr && node_->payload == other.node_->payload;
}

Error Error::with_frame(const char* key, String value) const {
  if (node_ == nullptr) return {};
  return ErrorAnnotation::wrap(*this, {ErrorAnnotation::Kind::frame, key, std::move(value), {}});
}

Error Error::with_note(String note) const {
  if (node_ == nullptr) return {};
  return ErrorAnnotation::wrap(*this, {ErrorAnnotation::Kind::note, nullptr, std::move(note), {}});
}

Error Error::with_attached(Error failure) const {
  if (node_ == nullptr) return failure;
  if (!failure) return *this;
  return ErrorAnnotation::wrap(*this, {ErrorAnnotation::Kind::attached, nullptr, {}, std::move(failure)});
}

Error Error::with_annotations_of(const Error& other) const {
  if (node_ == nullptr) return {};
  Error annotated = *this;
  for (const auto* content : ErrorAnnotation::all_of(other))
    annotated = ErrorAnnotation::wrap(annotated, *content);
  return annotated;
}

Error Error::trail() const {
  if (node_ == nullptr || !node_->is_annotation) return {};
  return bare(TrailPayload{}).with_annotations_of(*this);
}

Error Error::after(const Error& trail) const {
  if (node_ == nullptr || !trail) return *this;
  const auto old = ErrorAnnotation::all_of(trail);
  Error annotated = ErrorAnnotation::without_any(*this).with_annotations_of(trail);
  // Both errors carry the context that they were made in, and a mapping may give back the old error itself.
  // What they share mostly comes in the same order.
  auto expected = old.begin();
  for (const auto* content : ErrorAnnotation::all_of(*this)) {
    const auto is_same = [content](const auto* other) { return content->repeats(*other); };
    if (expected != old.end() && is_same(*expected))
      ++expected;
    else if (std::none_of(old.begin(), old.end(), is_same))
      annotated = ErrorAnnotation::wrap(annotated, *content);
  }
  return annotated;
}

String Error::describe() const {
  struct Line {
    const ErrorAnnotation::Content* content;
    usize depth;
  };
  const auto repeats = [](const Line& line, const Line& next) {
    return line.content->kind == ErrorAnnotation::Kind::note && next.content->kind == line.content->kind &&
           next.depth == line.depth && next.content->text == line.content->text;
  };
  std::vector<Line> waiting;
  const auto add_lines = [&waiting](const Error& error, usize depth) {
    const auto contents = ErrorAnnotation::all_of(error);
    for (auto content = contents.rbegin(); content != contents.rend(); ++content)
      waiting.push_back({*content, depth});
  };

  Printer printer;
  write_headline(printer, *this);
  add_lines(*this, 1);
  while (!waiting.empty()) {
    const Line line = waiting.back();
    waiting.pop_back();
    write_annotation(printer, *line.content, line.depth);
    // A failure that climbs a deep recursion of tasks gets the same note from each.
    usize times = 1;
    for (; !waiting.empty() && repeats(line, waiting.back()); ++times) waiting.pop_back();
    if (times > 1) printer.write(format(" ({} times)", times));
    add_lines(line.content->failure, line.depth + 1);
  }
  return printer.finish();
}

bool Error::equals(const Error& other) const {
  if (node_ == nullptr || other.node_ == nullptr) return node_ == other.node_;
  return node_->kind == other.node_->kind && node_->kind->equal(node_->payload, other.node_->payload);
}

// Errors are seldom ordered or hashed, so no kind pays for code of its own to do either.
int Error::compare(const Error& other) const {
  return equals(other) ? 0 : to_string(*this).compare(to_string(other));
}
void Error::hash(Hasher& hasher) const { detail::hash(hasher, node_ != nullptr ? node_->kind : nullptr); }

void Error::show(Printer& printer) const {
  if (node_ != nullptr) node_->kind->show(printer, node_->payload);
}

Error Error::clone() const {
  if (node_ == nullptr || node_->kind->clone == nullptr) return *this;
  return node_->kind->clone(node_->payload).with_annotations_of(*this);
}

} // namespace collet::detail
