// Each file's tests are one executable, which prints its own reports and lists its results in a file.
#include "driver/test_command.hpp"

#include "base/decode.hpp"
#include "driver/failure.hpp"
#include "driver/junit.hpp"
#include "driver/process.hpp"
#include "driver/session.hpp"
#include "driver/tool_failure.hpp"
#include "syntax/parse.hpp"

#include <fmt/format.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <sys/mman.h>
#include <unistd.h>

namespace collet::driver {
namespace {

/// What parsing alone tells of a file.
struct Outline {
  /// Also if the file is so broken that it might have one.
  bool has_wanted_test = true;
  /// The program's own modules, as paths without an extension.
  std::vector<Path> imports;
};

Outline outline_of(const Path& file, const std::string& filter) {
  // A pipe can be read only once.
  if (std::error_code error; !std::filesystem::is_regular_file(file, error)) return {};
  const FileContents contents = DiskReader().read(file);
  Sources sources;
  Diagnostics diagnostics;
  Arena arena;
  const SourceFile* source =
      contents.error ? nullptr : decode(file, file, contents.bytes, sources, diagnostics);
  if (source == nullptr) return {};
  const syntax::File& tree = syntax::parse(*source, arena, diagnostics);
  const auto is_wanted = [&](const syntax::FunctionItem& function) {
    return function.is_test && function.name.text.find(filter) != std::string_view::npos;
  };
  Outline outline{diagnostics.error_count() != 0 || std::ranges::any_of(tree.functions, is_wanted), {}};
  for (const syntax::Import& import : tree.imports) {
    if (import.kind != syntax::ImportKind::module || import.path.empty() || import.path.front().text == "std")
      continue;
    Path& path = outline.imports.emplace_back();
    for (const syntax::Name& part : import.path) path /= part.text;
  }
  return outline;
}

/// A module deep in a program names its imports from the program's folder. That is taken to be the nearest
/// folder in the file's path that has them all.
std::optional<std::string> root_folder_of(const Path& file, const Outline& outline) {
  for (std::string folder = file; !folder.empty();) {
    folder.pop_back();
    folder.resize(folder.rfind('/') + 1);
    const auto is_there = [&](const Path& module) {
      std::error_code error;
      return std::filesystem::exists(folder + module.native() + ".fe", error) ||
             std::filesystem::exists(folder / module / "mod.fe", error);
    };
    if (std::ranges::all_of(outline.imports, is_there)) return folder;
  }
  return std::nullopt;
}

bool is_hidden(const Path& relative) {
  return std::ranges::any_of(relative, [](const Path& part) { return part.native().starts_with('.'); });
}

std::vector<Path> files_to_test(const Options& options) {
  if (std::error_code error; !std::filesystem::is_directory(options.subject, error)) return {options.subject};
  std::vector<Path> files;
  for (const Path& relative : files_under(options.subject)) {
    const Path file = options.subject / relative;
    if (file.extension() == ".fe" && !is_hidden(relative) &&
        outline_of(file, options.test.filter).has_wanted_test)
      files.push_back(file);
  }
  return files;
}

std::string shell_word(const std::string& text) {
  const auto is_plain = [](char byte) {
    return llvm::isAlnum(byte) || std::string_view("+,-./:=@_").find(byte) != std::string_view::npos;
  };
  if (std::ranges::all_of(text, is_plain)) return text;
  return "'" + llvm::join(llvm::split(text, '\''), "'\\''") + "'";
}

std::string replay_command(const Path& file, const Options& options) {
  std::string command = "collet test " + shell_word(file.native().starts_with('-') ? "." / file : file);
  for (const std::string& word : options.test.repeated) command += " " + shell_word(word);
  return command;
}

std::vector<TestResult> parse_results(llvm::StringRef bytes) {
  constexpr std::size_t fields_of_a_test = 5;
  llvm::SmallVector<llvm::StringRef> fields;
  bytes.split(fields, '\0');
  std::vector<TestResult> results;
  for (std::size_t first = 0; first + fields_of_a_test < fields.size(); first += fields_of_a_test)
    results.push_back({fields[first].str(), fields[first + 1].str(), fields[first + 2].str(),
                       fields[first + 3].str(), fields[first + 4].str()});
  return results;
}

TestResult error_of(std::string name, const Failure& failure) {
  std::string text = render(failure.diagnostic(), Sources(), {DiagnosticFormat::human, false});
  return {std::move(name), "", "0", std::move(text), "", true};
}

class TestRun {
public:
  explicit TestRun(const Options& options) : options_(options), report_(options.test.junit) {}

  int run() && {
    protect_sources(report_, {options_.subject});
    withdraw_report(options_);
    for (const Path& file : files_to_test(options_)) {
      if (file != options_.subject) write_standard_output(file.native() + ":\n");
      results_.push_back({file, {}});
      const Outline outline = outline_of(file, options_.test.filter);
      std::optional<Session> session;
      attempt([&] { session.emplace(file, options_, root_folder_of(file, outline)); });
      if (!session) continue;
      protect_sources(report_, session->inputs());
      attempt([&] { test(*session, file, outline); });
    }
    return conclude();
  }

private:
  /// A file that cannot be read, built or run counts as one failed test, and the others go on.
  template <class Step> void attempt(const Step& step) {
    try {
      step();
    } catch (const Failure& failure) {
      print_diagnostics({failure.diagnostic()}, Sources(), options_);
      write_standard_output(fmt::format("FAIL {} could not be tested\n", results_.back().path));
      results_.back().tests.push_back(error_of("runs", failure));
      status_ = std::max(status_, failure.status());
    }
  }

  void test(Session& session, const Path& file, const Outline& outline) {
    std::optional<emit::Output> output = session.generate(emit::Product::test_runner);
    if (!output) {
      write_standard_output(fmt::format("FAIL {} does not compile\n", file.native()));
      const frontend::Compilation& compilation = session.compilation();
      const std::string errors = render(compilation.diagnostics().sorted(), compilation.sources(),
                                        {DiagnosticFormat::short_form, false});
      results_.back().tests.push_back({"compiles", "", "0", errors, ""});
    } else if (outline.has_wanted_test) {
      run_executable(session.build(std::move(*output)).path, file);
    }
  }

  void run_executable(const Path& executable, const Path& file) {
    // It has no name, so nothing is left behind however this process ends.
    const Descriptor list(::memfd_create("results", MFD_CLOEXEC));
    const Arguments command =
        Arguments{file.stem(), "filter=" + options_.test.filter, "command=" + replay_command(file, options_),
                  fmt::format("results=/proc/{}/fd/{}", ::getpid(), list.number())} +
        options_.test.settings;
    const ProcessResult ended = run_in_foreground(executable, command);
    results_.back().tests = parse_results(read_descriptor(list.number()).bytes);
    // A sanitizer that cannot start also exits with the status of a failed test.
    if (!ended.succeeded() && (ended.status != status::rejected || results_.back().failures() == 0))
      throw Failure::error("cannot-run", fmt::format("the tests of `{}` could not be run", file.native()))
          .note(first_lines(ended));
  }

  int conclude() const {
    std::size_t tests = 0;
    std::size_t failures = 0;
    for (const FileResults& file : results_) {
      tests += file.tests.size();
      failures += file.failures();
    }
    if (tests == 0 && !options_.test.filter.empty())
      throw Failure::error("usage", fmt::format("no test's name holds `{}`", options_.test.filter))
          .help("`--filter` takes a part of the name, with its case and spaces");
    if (report_.has_parent_path()) make_folders(report_.parent_path());
    if (!report_.empty()) write_file(report_, junit_xml(results_));
    write_standard_output(fmt::format("{} passed, {} failed\n", tests - failures, failures));
    return std::max(status_, failures == 0 ? status::success : status::rejected);
  }

  const Options& options_;
  Path report_; ///< empty if none is wanted
  std::vector<FileResults> results_;
  int status_ = status::success;
};

} // namespace

void withdraw_report(const Options& options) {
  constexpr std::string_view start = "<?xml";
  const Path report = options.test.junit;
  std::error_code error;
  if (!std::filesystem::is_regular_file(report, error) || read_file(report, start.size()) != start) return;
  // First, because a full disk may refuse the new one.
  std::filesystem::resize_file(report, 0, error);
  const TestResult unfinished{"finishes", "", "0", "`collet test` did not come to its end", "", true};
  write_file(report, junit_xml({{"collet", {unfinished}}}));
}

int test_command(const Options& options) { return TestRun(options).run(); }

} // namespace collet::driver
