#include "base/render.hpp"

#include "base/excerpt.hpp"
#include "base/fixes.hpp"

#include <llvm/ADT/SmallVector.h>
#include <llvm/Support/JSON.h>
#include <llvm/Support/raw_ostream.h>

namespace collet {
namespace {

std::string name_of(Severity severity) { return severity == Severity::error ? "error" : "warning"; }

Position primary_position(const Diagnostic& diagnostic, const Sources& sources) {
  return diagnostic.labels.empty() ? Position{} : sources.position(diagnostic.labels.front().span.begin);
}

/// `text`, with every line after the first indented.
std::string hang(std::string_view text, std::size_t indent) {
  llvm::SmallVector<llvm::StringRef> lines;
  llvm::StringRef(text).rtrim('\n').split(lines, '\n');
  std::string out = printable(lines.front());
  for (const llvm::StringRef line : llvm::drop_begin(lines))
    out += "\n" + std::string(indent, ' ') + printable(line);
  return out;
}

std::string render_human(const Diagnostic& diagnostic, const Sources& sources, Painter paint) {
  const Excerpt excerpt = draw_excerpt(diagnostic, sources, paint);
  const std::string margin(excerpt.gutter + 1, ' ');
  std::string footer;
  const auto add_footer = [&](std::string_view kind, std::string_view text) {
    footer += margin + paint(Style::frame, "=") + " " + paint(Style::strong, kind) + " " +
              hang(text, margin.size() + kind.size() + 3) + "\n";
  };
  for (const Label& label : diagnostic.labels)
    if (!label.span.known() && !label.text.empty()) add_footer("note:", label.text);
  for (const std::string& note : diagnostic.notes) add_footer("note:", note);
  if (!diagnostic.help_text.empty()) add_footer("help:", diagnostic.help_text);
  for (const Fix& fix : diagnostic.fixes) add_footer("fix:", fix.title + "\n" + preview(fix, sources));

  const std::string title = name_of(diagnostic.severity) + "[" + std::string(diagnostic.code) + "]";
  std::string out = paint(style_of(diagnostic.severity), title) +
                    paint(Style::strong, ": " + hang(diagnostic.message, 2)) + "\n" + excerpt.text;
  if (!excerpt.text.empty() && !footer.empty()) out += margin + paint(Style::frame, "|") + "\n";
  return out + footer + "\n";
}

std::string render_short(const Diagnostic& diagnostic, const Sources& sources) {
  const Position position = primary_position(diagnostic, sources);
  return printable((position.file != nullptr ? describe(position) : "collet") + ": " +
                   name_of(diagnostic.severity) + ": " + diagnostic.message + " [" +
                   std::string(diagnostic.code) + "]") +
         "\n";
}

/// A path, and so a message, may hold any bytes.
llvm::json::Value json_text(llvm::StringRef text) {
  return llvm::json::isUTF8(text) ? text.str() : llvm::json::fixUTF8(text);
}

void write_place(llvm::json::OStream& json, Span span, const Sources& sources) {
  const Position begin = sources.position(span.begin);
  if (begin.file == nullptr) {
    for (const char* key : {"file", "line", "column", "end_line", "end_column"}) json.attribute(key, nullptr);
    return;
  }
  const Position end = sources.position(std::max(span.begin, span.end));
  json.attribute("file", json_text(begin.file->path));
  json.attribute("line", begin.line);
  json.attribute("column", begin.column);
  json.attribute("end_line", end.line);
  json.attribute("end_column", end.column);
}

void write_labels(llvm::json::OStream& json, const Diagnostic& diagnostic, const Sources& sources) {
  for (const Label& label : diagnostic.labels) {
    if (!label.span.known() && label.text.empty()) continue;
    json.object([&] {
      json.attribute("primary", &label == diagnostic.labels.data());
      json.attribute("message", json_text(label.text));
      write_place(json, label.span, sources);
    });
  }
}

void write_fix(llvm::json::OStream& json, const Fix& fix, const Sources& sources) {
  json.attribute("title", json_text(fix.title));
  json.attributeArray("edits", [&] {
    for (const Edit& edit : fix.edits)
      json.object([&] {
        write_place(json, edit.span, sources);
        json.attribute("replacement", json_text(edit.replacement));
      });
  });
}

std::string render_json(const Diagnostic& diagnostic, const Sources& sources) {
  std::string out;
  llvm::raw_string_ostream stream(out);
  llvm::json::OStream json(stream);
  json.object([&] {
    json.attribute("severity", name_of(diagnostic.severity));
    json.attribute("code", json_text(diagnostic.code));
    json.attribute("message", json_text(diagnostic.message));
    write_place(json, diagnostic.labels.empty() ? Span{} : diagnostic.labels.front().span, sources);
    json.attributeArray("labels", [&] { write_labels(json, diagnostic, sources); });
    json.attributeArray("notes", [&] {
      for (const std::string& note : diagnostic.notes) json.value(json_text(note));
    });
    json.attribute("help", diagnostic.help_text.empty() ? nullptr : json_text(diagnostic.help_text));
    json.attributeArray("fixes", [&] {
      for (const Fix& fix : diagnostic.fixes) json.object([&] { write_fix(json, fix, sources); });
    });
  });
  return out + "\n";
}

} // namespace

std::string render(const Diagnostic& diagnostic, const Sources& sources, RenderOptions options) {
  switch (options.format) {
  case DiagnosticFormat::json: return render_json(diagnostic, sources);
  case DiagnosticFormat::short_form: return render_short(diagnostic, sources);
  case DiagnosticFormat::human: break;
  }
  return render_human(diagnostic, sources, Painter{options.colour});
}

std::string render(const std::vector<Diagnostic>& diagnostics, const Sources& sources,
                   RenderOptions options) {
  std::string out;
  for (const Diagnostic& diagnostic : diagnostics) out += render(diagnostic, sources, options);
  return out;
}

} // namespace collet
