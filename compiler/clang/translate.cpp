#include "clang/translate.hpp"

#include "clang/flags.hpp"
#include "clang/parse.hpp"
#include "clang/read.hpp"
#include "clang/write.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace collet::foreign {
namespace {

constexpr const char* missing_mark = "collet: missing header";
constexpr const char* prologue = "#include <collet/generated.hpp>\n";

std::size_t line_count(const std::string& text) {
  return static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
}

class Translation {
public:
  explicit Translation(const Request& request) : request_(request), flags_(usable_flags(request.flags)) {}

  Reply run() && {
    for (const WantedHeader& import : request_.imports) reply_.symbols.emplace_back(import.names.size());
    if (read() && compile_shims()) {
      reply_.module = write_module(model_);
      for (std::size_t import = 0; import < found_.size(); ++import)
        for (std::size_t name = 0; name < found_[import].size() && !missing_.contains(import); ++name)
          conclude(import, name);
    }
    reply_.files_read.assign(files_.read.begin(), files_.read.end());
    reply_.files_absent.assign(files_.absent.begin(), files_.absent.end());
    return std::move(reply_);
  }

private:
  /// A header may lack a guard, so only its first import includes it.
  [[nodiscard]] std::size_t first_import_of(std::size_t import) const {
    std::size_t first = 0;
    while (request_.imports[first].header != request_.imports[import].header) ++first;
    return first;
  }

  /// The headers, then a probe for each name that may be a macro.
  std::string main_file() {
    std::string text;
    std::set<std::string> macros;
    for (std::size_t index = 0; index < request_.imports.size(); ++index) {
      const WantedHeader& import = request_.imports[index];
      for (const WantedName& name : import.names)
        if (name.path.size() == 1) macros.insert(name.path.front());
      if (first_import_of(index) != index) continue;
      import_at_line_[line_count(text) + 1] = index;
      text += fmt::format("#if __has_include(\"{}\")\n{}#else\n#error {}\n#endif\n", import.header,
                          write_inclusion(import), missing_mark);
    }
    text += "static_assert(true); // ends whatever a header left unfinished\n";
    first_probe_line_ = line_count(text) + 1;
    for (const std::string& macro : macros)
      text += fmt::format("#if defined({0})\nconst auto& {1} = ({0});\n#endif\n", macro, probe_name(macro));
    return text;
  }

  void report_header(std::size_t import, const ClangError& error, const std::string& message) {
    constexpr std::size_t most_errors = 3;
    auto problem = std::find_if(reply_.problems.begin(), reply_.problems.end(),
                                [&](const Problem& other) { return other.import == import; });
    if (problem == reply_.problems.end())
      problem = reply_.problems.insert(problem, {Fault::bad_header, import, 0, message, {}, {}});
    if (problem->notes.size() == most_errors) return;
    problem->notes.push_back(error.place.empty()
                                 ? error.message
                                 : fmt::format("{}: {}\n{}", error.place, error.message, error.source_line));
  }

  /// Whether the headers are sound, apart from those that are missing.
  bool check_headers(const std::vector<ClangError>& errors) {
    bool sound = true;
    for (const ClangError& error : errors) {
      const std::size_t line = error.lines.empty() ? 1 : error.lines.front();
      const bool is_of_probe = std::any_of(error.lines.begin(), error.lines.end(),
                                           [&](std::size_t each) { return each >= first_probe_line_; });
      // A brace that a header left open is missed at the very end, and its note points back.
      if (is_of_probe && !error.message.starts_with("expected '}'")) continue;
      const std::size_t import = std::prev(import_at_line_.upper_bound(line))->second;
      if (error.message == missing_mark) {
        report_missing(import);
        continue;
      }
      sound = false;
      report_header(import, error,
                    fmt::format("the header `{}` has errors", request_.imports[import].header));
    }
    return sound;
  }

  void report_missing(std::size_t first) {
    for (std::size_t import = first; import < request_.imports.size(); ++import) {
      if (first_import_of(import) != first) continue;
      missing_.insert(import);
      reply_.problems.push_back({Fault::missing_header,
                                 import,
                                 0,
                                 fmt::format("cannot find the header `{}`", request_.imports[import].header),
                                 {},
                                 {}});
    }
  }

  bool read() {
    const Parse parse(main_file(), flags_, files_);
    if (!check_headers(parse.errors())) return false;
    if (parse.sema() == nullptr) {
      report_header(0, {"Clang gave no reason", "", "", {}}, "the headers cannot be read");
      return false;
    }
    found_ = read_declarations(*parse.sema(), request_, model_);
    add_upcasts(model_);
    assign_names(model_);
    return true;
  }

  /// Whether the error could be laid on a shim, which then no longer comes across.
  static bool blame(const ClangError& error, const Definitions& definitions, std::size_t lines_before) {
    for (const std::size_t line : error.lines) {
      if (line <= lines_before) continue;
      const Function* shim = std::prev(definitions.shims.upper_bound(line - lines_before))->second;
      if (shim == nullptr) continue;
      // The writers see the model as constant; it is this class's own.
      std::string& problem = const_cast<Function*>(shim)->problem; // NOLINT(*-const-cast)
      if (problem.empty()) problem = "C++ rejects the call: " + error.message;
      return true;
    }
    return false;
  }

  /// Each round removes a shim or ends the loop.
  bool compile_shims() {
    std::string inclusions;
    for (std::size_t import = 0; import < request_.imports.size(); ++import)
      if (first_import_of(import) == import && !missing_.contains(import))
        inclusions += write_inclusion(request_.imports[import]);
    std::set<const Function*> sound;
    for (;;) {
      reply_.declarations = write_declarations(model_);
      const Definitions definitions = write_definitions(model_, inclusions);
      reply_.definitions = definitions.text;
      if (std::all_of(definitions.shims.begin(), definitions.shims.end(),
                      [&](const auto& shim) { return sound.contains(shim.second); }))
        return true;
      const std::string start = prologue + reply_.declarations;
      const Parse parse(start + definitions.text, flags_, files_);
      const std::vector<ClangError>& errors = parse.errors();
      const auto blamed = std::count_if(errors.begin(), errors.end(), [&](const ClangError& error) {
        return blame(error, definitions, line_count(start));
      });
      if (blamed == 0 && !errors.empty()) {
        for (const ClangError& error : errors)
          report_header(0, error, "the imported declarations do not compile beside Collet's runtime");
        return false;
      }
      // Clang reports an error inside a template only at the first use, so there may be more to find.
      if (blamed == std::ssize(errors) &&
          std::all_of(errors.begin(), errors.end(),
                      [](const ClangError& error) { return error.place.empty(); }))
        for (const auto& [line, shim] : definitions.shims) sound.insert(shim);
    }
  }

  void conclude(std::size_t import, std::size_t name) {
    Found& found = found_[import][name];
    if (found.overloads != nullptr && usable(*found.overloads).empty())
      found.problem = found.overloads->all.front().problem;
    const std::string path = fmt::format("{}", fmt::join(request_.imports[import].names[name].path, "."));
    if (!found.problem.empty())
      reply_.problems.push_back({Fault::unsupported,
                                 import,
                                 name,
                                 fmt::format("`{}` cannot be imported, because {}", path, found.problem),
                                 {},
                                 {}});
    else if (found.symbol == nullptr)
      reply_.problems.push_back(
          {Fault::unknown_name,
           import,
           name,
           fmt::format("`{}` does not declare `{}`", request_.imports[import].header, path),
           {},
           std::move(found.similar)});
    else
      reply_.symbols[import][name] = *found.symbol;
  }

  const Request& request_;
  std::vector<std::string> flags_;
  Reply reply_;
  Model model_;
  FileLog files_;
  std::vector<std::vector<Found>> found_;
  std::map<std::size_t, std::size_t> import_at_line_;
  std::size_t first_probe_line_ = 0;
  std::set<std::size_t> missing_;
};

} // namespace

Reply translate(const Request& request) { return Translation(request).run(); }

} // namespace collet::foreign
