#include "collet/detail/values/error.hpp"

#include "collet/detail/values/errors.hpp"
#include "collet/detail/values/format.hpp"
#include "installed_hooks.hpp"

#include <algorithm>
#include <cstring>
#include <string_view>
#include <vector>

namespace collet::detail {

namespace errors {
constinit const ErrorType<Cancelled> Cancelled::descriptor("Cancelled");
constinit const ErrorType<TimedOut> TimedOut::descriptor("TimedOut");
constinit const ErrorType<Closed> Closed::descriptor("Closed");
constinit const ErrorType<Full> Full::descriptor("Full");
constinit const ErrorType<Empty> Empty::descriptor("Empty");
constinit const ErrorType<OutOfMemory> OutOfMemory::descriptor("OutOfMemory");
constinit const ErrorType<Panicked, needs::all_but_clone> Panicked::descriptor("Panicked");
} // namespace errors

namespace {

struct PanicPayload {
  String message;
  Site site = nullptr;

  void show(Printer& printer) const {
    printer.write("panic: ");
    printer.write(message);
  }
};

constexpr ErrorType<PanicPayload, needs::show> panic_type("panic");
constexpr ErrorType<Unit> unwind_type("Cancelled");
constexpr ErrorType<Unit> trail_type("Trail");

constinit ErrorNode unwind_node{{0, nullptr}, &unwind_type, &unwind_node, true, false};

bool has_fields(const ErrorDescriptor& type) { return type.only_value.type == nullptr; }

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
                   inner.node_->type,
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
  Error error = bare(panic_type, PanicPayload{std::move(message), site});
  error.node_->unwinding = true;
  return announce(std::move(error));
}

Error Error::announce(Error error) {
  if (auto* hook = installed_hooks.new_error.load(std::memory_order_acquire)) return hook(std::move(error));
  return error;
}

bool Error::is_panic() const { return is(panic_type); }
const String& Error::panic_message() const { return as<PanicPayload>().message; }
Site Error::panic_site() const { return as<PanicPayload>().site; }

Error Error::plain() const {
  if (node_ == nullptr || node_->type->plain == nullptr) return *this;
  return bare(*node_->type->plain, Unit{}).with_annotations_of(*this);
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

bool Error::has_more_annotations_than(usize count) const {
  for (const ErrorNode* node = node_; node != nullptr && node->is_annotation;
       node = reinterpret_cast<const ErrorAnnotation*>(node)->inner.node_)
    if (count-- == 0) return true;
  return false;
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
  return bare(trail_type, Unit{}).with_annotations_of(*this);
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

bool Error::equals(const Error& other, Comparer& walk) const {
  if (node_ == nullptr || other.node_ == nullptr) return node_ == other.node_;
  const ErrorDescriptor& type = *node_->type;
  return other.is(type) &&
         (!has_fields(type) || type.differs(walk, node_->payload, other.node_->payload) == 0);
}

int Error::compare(const Error& other, Comparer& walk) const {
  const ErrorDescriptor& ours = *node_->type;
  const ErrorDescriptor& theirs = *other.node_->type;
  if (&ours == &theirs) return has_fields(ours) ? ours.order(walk, node_->payload, other.node_->payload) : 0;
  const int order = std::strcmp(ours.name, theirs.name);
  return order != 0 ? order : std::strcmp(ours.qualifier, theirs.qualifier);
}

void Error::hash(Hasher& hasher) const {
  hasher.hash(node_->type);
  if (has_fields(*node_->type)) node_->type->hash(hasher, node_->payload);
}

void Error::show(Printer& printer) const {
  if (node_ == nullptr) return;
  const ErrorDescriptor& type = *node_->type;
  if (type.show == nullptr || type.plain != nullptr) printer.write(type.name);
  if (type.show != nullptr) type.show(printer, node_->payload);
}

Error Error::clone(Cloner& walk) const {
  if (node_ == nullptr || node_->type->clone == nullptr) return *this;
  return node_->type->clone(*node_->type, walk, node_->payload).with_annotations_of(*this);
}

} // namespace collet::detail
