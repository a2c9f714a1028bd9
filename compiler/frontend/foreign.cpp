#include "frontend/foreign.hpp"

#include "base/suggest.hpp"
#include "syntax/parse.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace collet::frontend {
namespace {

constexpr const char* module_name = "imported declarations";

struct ForeignImport {
  std::size_t module = 0;
  const syntax::Import* syntax = nullptr;
};

syntax::Name local_name(const syntax::ImportedName& name) {
  return name.alias.text.empty() ? name.path.back() : name.alias;
}

bool has_control_character(std::string_view text) {
  return std::ranges::any_of(text, [](char byte) { return static_cast<unsigned char>(byte) < ' '; });
}

/// Both end up in text that other programs read: an `#include` line, and a linker's input.
bool check_names(const syntax::Import& import, Diagnostics& diagnostics) {
  const std::string_view header = import.header.text;
  if (header.empty() || header.front() == '<' || has_control_character(header) ||
      header.find_first_of("\"\\") != std::string_view::npos) {
    diagnostics.error("unknown-header", import.header.span, "this is not the name of a header")
        .help("write it as in `#include \"…\"`, with `/` between folders: `import c \"sys/stat.h\" { … }`");
    return false;
  }
  for (const syntax::Name& library : import.libraries) {
    const std::string_view name = library.text;
    if (name.empty() || name.front() == '-' || has_control_character(name) ||
        name.find_first_of("\"\\/ ") != std::string_view::npos)
      diagnostics.error("syntax", library.span, "this is not the name of a library")
          .help("write what follows `-l`, such as `link \"z\"` for libz, and give its folder with `-L`");
  }
  return true;
}

/// A header beside the importing module is named from the entry file's folder, which is always searched.
std::string header_of(const syntax::Import& import, const Sources& sources, SourceReader& reader) {
  const std::string header(import.header.text);
  const SourceFile& file = *sources.position(import.span.begin).file;
  const std::string subfolder = file.name.substr(0, file.name.rfind('/') + 1);
  const bool is_beside =
      !subfolder.empty() && !reader.read(file.path.substr(0, file.path.rfind('/') + 1) + header).error;
  return is_beside ? subfolder + header : header;
}

foreign::WantedHeader wanted_by(const syntax::Import& import, std::string header) {
  foreign::WantedHeader wanted{import.kind == syntax::ImportKind::c, std::move(header), {}};
  for (const syntax::ImportedName& name : import.names) {
    foreign::WantedName& entry = wanted.names.emplace_back();
    for (const syntax::Name& part : name.path) entry.path.emplace_back(part.text);
    entry.local = local_name(name).text;
  }
  return wanted;
}

Diagnostic& report_name(const foreign::Problem& problem, const syntax::Import& import,
                        Diagnostics& diagnostics) {
  const syntax::Path& path = import.names[problem.name].path;
  const Span span = path.front().span.to(path.back().span);
  if (problem.fault == foreign::Fault::unsupported)
    return diagnostics.error("unsupported-import", span, problem.message)
        .help("wrap it in a function of your own header, with types that come across, and import that");
  Diagnostic& error = diagnostics.error("unknown-name", span, problem.message);
  const std::string_view close =
      closest_name(path.back().text, {problem.similar.begin(), problem.similar.end()});
  if (!close.empty()) return error.help(fmt::format("did you mean `{}`?", close));
  return import.kind == syntax::ImportKind::cpp && path.size() == 1
             ? error.help(fmt::format("a name in a namespace is written `space.{}`", path.back().text))
             : error;
}

Diagnostic& report(const foreign::Problem& problem, const syntax::Import& import, Diagnostics& diagnostics) {
  if (problem.fault == foreign::Fault::missing_header)
    return diagnostics.error("unknown-header", import.header.span, problem.message)
        .help("install the library's development package, or give the header's folder with `-I`");
  if (problem.fault != foreign::Fault::bad_header) return report_name(problem, import, diagnostics);
  return diagnostics.error("header-error", import.header.span, problem.message)
      .help(import.kind == syntax::ImportKind::c
                ? "the header is read as C++20 inside `extern \"C\"`; for a C++ header, write `import cpp`"
                : "the header is read as C++20, with the options `-I` and `-D`");
}

/// A module whose only content is `pub import <all> { symbol as local, … }`.
sema::ModuleSource pass_on(const syntax::Import& import, const std::vector<std::string>& symbols,
                           std::size_t all, Arena& arena) {
  auto& file = *arena.make<syntax::File>();
  syntax::Import& onward = file.imports.emplace_back();
  onward.span = import.span;
  onward.is_public = true;
  onward.has_list = true;
  for (std::size_t index = 0; index < symbols.size(); ++index) {
    const syntax::Name local = local_name(import.names[index]);
    if (symbols[index].empty())
      file.damaged = true;
    else
      onward.names.push_back({{{arena.save(symbols[index]), local.span}}, local});
  }
  return {std::string(import.header.text), true, {&file}, {{&onward, all}}};
}

std::vector<ForeignImport> find_imports(const Modules& modules, Diagnostics& diagnostics) {
  std::vector<ForeignImport> imports;
  for (std::size_t module = 0; module < modules.all.size(); ++module)
    for (const syntax::File* file : modules.all[module].files)
      for (const syntax::Import& import : file->imports)
        if (import.kind != syntax::ImportKind::module && check_names(import, diagnostics))
          imports.push_back({module, &import});
  return imports;
}

} // namespace

void load_foreign_imports(Modules& modules, const ModuleRequest& request, SourceReader& reader,
                          Sources& sources, Arena& arena, Diagnostics& diagnostics) {
  const std::vector<ForeignImport> imports = find_imports(modules, diagnostics);
  if (imports.empty()) return;
  if (!request.read_headers) {
    diagnostics.error("unknown-header", imports.front().syntax->header.span, "headers cannot be read here");
    return;
  }
  std::vector<foreign::WantedHeader> wanted;
  wanted.reserve(imports.size());
  for (const ForeignImport& import : imports)
    wanted.push_back(wanted_by(*import.syntax, header_of(*import.syntax, sources, reader)));
  foreign::Reply reply = request.read_headers(std::move(wanted));
  for (const foreign::Problem& problem : reply.problems) {
    Diagnostic& error = report(problem, *imports[problem.import].syntax, diagnostics);
    for (const std::string& note : problem.notes) error.note(note);
  }

  const std::size_t all = modules.all.size();
  const std::string shown = fmt::format("<{}>", module_name);
  modules.all.push_back(
      {module_name,
       true,
       {&syntax::parse(sources.add(shown, shown, std::move(reply.module)), arena, diagnostics)},
       {}});
  for (std::size_t index = 0; index < imports.size(); ++index) {
    const syntax::Import& import = *imports[index].syntax;
    modules.all[imports[index].module].imports.emplace(&import, modules.all.size());
    modules.all.push_back(pass_on(import, reply.symbols[index], all, arena));
    for (const syntax::Name& library : import.libraries)
      modules.foreign_code.libraries.emplace_back(library.text);
  }
  modules.foreign_code.declarations = std::move(reply.declarations);
  modules.foreign_code.definitions = std::move(reply.definitions);
  modules.foreign_headers = std::move(reply.files_read);
}

void check_header_name(const Modules& modules, std::string_view name, Diagnostics& diagnostics) {
  for (const ForeignImport& import : find_imports(modules, diagnostics))
    if (import.syntax->header.text == name)
      diagnostics
          .error("cannot-write", import.syntax->header.span,
                 fmt::format("the library's own header is called `{}` too, and would hide this one", name))
          .help("rename the entry file, or import the header by a path with its folder");
}

} // namespace collet::frontend
