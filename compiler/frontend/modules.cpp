#include "frontend/modules.hpp"

#include "base/decode.hpp"
#include "base/suggest.hpp"
#include "frontend/foreign.hpp"
#include "syntax/parse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <span>
#include <unordered_map>
#include <unordered_set>

namespace collet::frontend {
namespace {

constexpr std::string_view extension = ".fe";

std::string join(std::span<const syntax::Name> names, std::string_view separator) {
  std::string text;
  for (const syntax::Name& name : names) text.append(text.empty() ? "" : separator).append(name.text);
  return text;
}

std::string_view stem_of(std::string_view name) {
  return name.ends_with(extension) ? name.substr(0, name.size() - extension.size()) : name;
}

/// Ferrule has these modules. What they hold is in Collet's prelude.
bool is_part_of_prelude(std::string_view module) {
  return module == "std.io" || module == "std.fs" || module == "std.collections";
}

bool is_absent(const FileContents& file) {
  return file.error == std::errc::no_such_file_or_directory || file.error == std::errc::not_a_directory;
}

/// A folder under which module paths are resolved. Both prefixes are empty or end in a slash.
struct Root {
  std::string folder;
  std::string name_prefix;
  bool is_standard = false;

  [[nodiscard]] std::string shown(const std::string& file) const {
    return (is_standard ? name_prefix : folder) + file;
  }
};

/// What an import asks for: a path under a root.
struct Wanted {
  const Root& root;
  std::span<const syntax::Name> parts;
  std::string name;
  Span span;
};

class Loader {
public:
  Loader(const ModuleRequest& request, SourceReader& reader, Sources& sources, Arena& arena,
         Diagnostics& diagnostics)
      : request_(request), reader_(reader), sources_(sources), arena_(arena), diagnostics_(diagnostics),
        standard_{request.standard_folder + "/", "std/", true},
        program_{
            request.root_folder.value_or(request.entry_path.substr(0, request.entry_path.rfind('/') + 1)), "",
            false} {}

  Modules load() && {
    const std::string file = request_.entry_path.substr(program_.folder.size());
    // The prelude's modules come first, but the entry file's diagnostics do.
    const syntax::File* entry = parse(program_, file, request_.entry_bytes);
    if (entry == nullptr) return std::move(modules_);
    load_prelude();
    modules_.entry = add_module(std::string(stem_of(file)), program_);
    modules_.all.back().files.push_back(entry);
    known_[program_.folder + file] = modules_.entry;
    modules_.has_entry = true;
    modules_.whole_standard_library = request_.whole_standard_library;
    if (request_.kept_library != nullptr) modules_.analyser = request_.kept_library->analyser();
    follow_imports(modules_.entry);
    if (request_.whole_standard_library) load_standard_library();
    load_foreign_imports(modules_, request_, reader_, sources_, arena_, diagnostics_);
    return std::move(modules_);
  }

private:
  /// An import that is being followed.
  struct Step {
    std::size_t from = 0;
    Span span;
  };

  std::size_t add_module(std::string name, const Root& root) {
    sema::ModuleSource& module = modules_.all.emplace_back();
    module.name = std::move(name);
    module.is_standard = root.is_standard;
    return modules_.all.size() - 1;
  }

  const syntax::File* parse(const Root& root, const std::string& file, std::string_view bytes) {
    modules_.paths.push_back(root.folder + file);
    if (root.is_standard && request_.kept_library != nullptr)
      if (const syntax::File* tree = request_.kept_library->find(root.folder + file)) return tree;
    const SourceFile* source =
        decode(root.shown(file), root.name_prefix + file, bytes, sources_, diagnostics_);
    return source == nullptr ? nullptr : &syntax::parse(*source, arena_, diagnostics_);
  }

  std::optional<std::size_t> add_file_module(std::string name, const Root& root, const std::string& file,
                                             std::string_view bytes) {
    std::optional<std::size_t> index;
    if (const syntax::File* tree = parse(root, file, bytes)) {
      index = add_module(std::move(name), root);
      modules_.all.back().files.push_back(tree);
    }
    return known_[root.folder + file] = index;
  }

  void report_unreadable(const std::string& path, const FileContents& contents, Span span) {
    diagnostics_.error("cannot-read", span,
                       fmt::format("cannot read `{}`: {}", path, contents.error.message()));
  }

  void load_prelude() {
    modules_.prelude = add_module("std.prelude", standard_);
    for (const std::string& name : reader_.list(standard_.folder + "prelude")) {
      if (!name.ends_with(extension)) continue;
      const std::string file = "prelude/" + name;
      const FileContents contents = reader_.read(standard_.folder + file);
      if (contents.error)
        report_unreadable(standard_.folder + file, contents, {});
      else if (const syntax::File* tree = parse(standard_, file, contents.bytes))
        modules_.all[modules_.prelude].files.push_back(tree);
    }
    follow_imports(modules_.prelude);
  }

  void load_standard_library() {
    for (const std::string& file : reader_.list(standard_.folder)) {
      if (!file.ends_with(extension)) continue;
      const syntax::Name part{stem_of(file), {}};
      find({standard_, {&part, 1}, "std." + std::string(part.text), {}});
    }
  }

  void follow_imports(std::size_t module) {
    // A copy, because loading more modules moves this one.
    const std::vector<const syntax::File*> files = modules_.all[module].files;
    for (const syntax::File* file : files)
      for (const syntax::Import& import : file->imports)
        if (import.kind == syntax::ImportKind::module && !import.path.empty()) follow_import(module, import);
  }

  void follow_import(std::size_t from, const syntax::Import& import) {
    const std::span<const syntax::Name> path = import.path;
    const bool is_standard = path.size() > 1 && path.front().text == "std";
    if (is_standard && import.has_list && is_part_of_prelude(join(path, "."))) {
      modules_.all[from].imports.emplace(&import, modules_.prelude);
      return;
    }
    const Span span = path.front().span.to(path.back().span);
    trail_.push_back({from, span});
    on_trail_.insert(from);
    const auto found =
        find({is_standard ? standard_ : program_, path.subspan(is_standard ? 1 : 0), join(path, "."), span});
    if (found) {
      // Names resolve across a cycle too, so the import stays and causes no further errors.
      modules_.all[from].imports.emplace(&import, *found);
      if (!is_standard && on_trail_.contains(*found)) report_cycle_through(*found);
    }
    on_trail_.erase(from);
    trail_.pop_back();
  }

  /// The module, loaded with all its imports unless it was met before.
  std::optional<std::size_t> find(const Wanted& wanted) {
    const std::string plain = join(wanted.parts, "/") + ".fe";
    const std::string nested = join(wanted.parts, "/") + "/mod.fe";
    for (const std::string& file : {plain, nested})
      if (const auto known = known_.find(wanted.root.folder + file); known != known_.end())
        return known->second;

    const FileContents plain_file = reader_.read(wanted.root.folder + plain);
    const FileContents nested_file = reader_.read(wanted.root.folder + nested);
    const bool is_nested = is_absent(plain_file);
    const std::string& file = is_nested ? nested : plain;
    const FileContents& contents = is_nested ? nested_file : plain_file;
    if (is_absent(contents)) {
      report_missing(wanted, plain, nested);
      return std::nullopt;
    }
    if (contents.error) {
      report_unreadable(wanted.root.shown(file), contents, wanted.span);
      return std::nullopt;
    }
    if (!is_nested && !nested_file.error) {
      diagnostics_
          .error("ambiguous-module", wanted.span, fmt::format("two files hold the module `{}`", wanted.name))
          .note(fmt::format("they are `{}` and `{}`", wanted.root.shown(plain), wanted.root.shown(nested)))
          .help("remove or rename one of them");
      return known_[wanted.root.folder + plain] = std::nullopt;
    }
    const auto index = add_file_module(wanted.name, wanted.root, file, contents.bytes);
    if (index) follow_imports(*index);
    return index;
  }

  /// The modules and folders that stand where the last part of the path was looked for.
  std::vector<std::string> neighbours(const Root& root, std::span<const syntax::Name> parts) {
    std::vector<std::string> names;
    for (const std::string& file :
         reader_.list(root.folder + "./" + join(parts.first(parts.size() - 1), "/"))) {
      const std::string_view stem = stem_of(file);
      if (stem.find('.') == std::string_view::npos && stem != "prelude") names.emplace_back(stem);
    }
    return names;
  }

  std::string help_for_missing(const Wanted& wanted) {
    if (is_part_of_prelude(wanted.name)) return "remove the import: every file sees these names";
    const std::string_view last = wanted.parts.back().text;
    std::vector<std::string> names = neighbours(wanted.root, wanted.parts);
    std::erase(names, last);
    if (const std::string_view close = closest_name(last, {names.begin(), names.end()}); !close.empty())
      return fmt::format("did you mean `{}{}`?", wanted.name.substr(0, wanted.name.size() - last.size()),
                         close);
    const std::vector<std::string> standard = neighbours(standard_, wanted.parts.last(1));
    if (std::ranges::find(standard, last) != standard.end())
      return fmt::format("did you mean `std.{}`?", last);
    if (wanted.root.is_standard)
      return fmt::format("the standard modules are: {}", fmt::join(standard, ", "));
    return "a module's path starts at the folder of the entry file";
  }

  void report_missing(const Wanted& wanted, const std::string& plain, const std::string& nested) {
    Diagnostic& error = diagnostics_.error("unknown-module", wanted.span,
                                           fmt::format("there is no module `{}`", wanted.name));
    if (!wanted.root.is_standard)
      error.note(
          fmt::format("looked for `{}` and `{}`", wanted.root.shown(plain), wanted.root.shown(nested)));
    error.help(help_for_missing(wanted));
  }

  void report_cycle_through(std::size_t module) {
    const auto first = std::ranges::find(trail_, module, &Step::from);
    const std::string& name = modules_.all[module].name;
    Diagnostic& error = diagnostics_.error("import-cycle", trail_.back().span,
                                           fmt::format("the module `{}` imports itself", name));
    error.here("this import closes the cycle");
    if (first->span != trail_.back().span) error.label(first->span, "the cycle starts here");
    std::string chain;
    for (auto step = first; step != trail_.end(); ++step) chain += modules_.all[step->from].name + " -> ";
    error.note("the cycle is " + chain + name);
    error.help("move what these modules share into a module of its own");
  }

  const ModuleRequest& request_;
  SourceReader& reader_;
  Sources& sources_;
  Arena& arena_;
  Diagnostics& diagnostics_;
  Root standard_;
  Root program_;
  Modules modules_;
  /// By path; no module if the file was reported.
  std::unordered_map<std::string, std::optional<std::size_t>> known_;
  std::vector<Step> trail_;
  std::unordered_set<std::size_t> on_trail_; ///< its modules
};

} // namespace

Modules load_modules(const ModuleRequest& request, SourceReader& reader, Sources& sources, Arena& arena,
                     Diagnostics& diagnostics) {
  return Loader(request, reader, sources, arena, diagnostics).load();
}

} // namespace collet::frontend
