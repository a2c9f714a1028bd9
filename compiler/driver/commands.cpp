#include "driver/commands.hpp"

#include "base/decode.hpp"
#include "driver/depfile.hpp"
#include "driver/explain.hpp"
#include "driver/failure.hpp"
#include "driver/fatal.hpp"
#include "driver/helper.hpp"
#include "driver/link_script.hpp"
#include "driver/process.hpp"
#include "driver/session.hpp"
#include "driver/test_command.hpp"
#include "syntax/parse.hpp"

#include <fmt/format.h>
#include <llvm/Support/BuryPointer.h>

namespace collet::driver {
namespace {

/// Never destroyed: freeing a large program node by node would take a good part of the time.
Session& open_session(const Options& options) {
  auto* session = new Session(options.subject, options);
  llvm::BuryPointer(session);
  return *session;
}

int print(std::string_view text) {
  write_standard_output(text);
  return status::success;
}

int check_command(const Options& options) {
  return open_session(options).report() ? status::success : status::rejected;
}

/// Keeps the time of a file that is up to date, so that a build system does not redo what depends on it.
void write_if_changed(const Path& path, const std::string& text) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error) || DiskReader().read(path).bytes != text)
    write_file(path, text);
}

/// Any text has a tree, so it is printed in spite of errors.
int syntax_command(const Options& options) {
  Sources sources;
  Diagnostics diagnostics;
  Arena arena;
  if (const SourceFile* source =
          decode(options.subject, options.subject, read_entry(options.subject), sources, diagnostics))
    print(syntax::print(syntax::parse_concrete(*source, arena, diagnostics).root, sources));
  print_diagnostics(diagnostics.sorted(), sources, options);
  return diagnostics.error_count() == 0 ? status::success : status::rejected;
}

int emit_command(const Options& options) {
  Session& session = open_session(options);
  const emit::Product product =
      options.library ? emit::Product::library : session.compilation().natural_product();
  if (options.stage) {
    const std::optional<std::string> text = session.print(*options.stage, product);
    return text ? print(*text) : status::rejected;
  }
  std::optional<emit::Output> output = session.generate(product);
  if (!output) return status::rejected;
  output->source = format_cpp(output->source, session.installation());
  if (output->header) output->header = format_cpp(*output->header, session.installation());

  std::vector<std::pair<Path, std::string>> files;
  const Path source = Path(options.output) / (session.name() + ".cpp");
  if (!options.link_script.empty())
    files.emplace_back(options.link_script, link_script(output->libraries, session.installation()));
  if (!options.depfile.empty())
    files.emplace_back(options.depfile, dependency_rules(source, session.inputs()));
  if (!options.output.empty()) {
    if (output->header) files.emplace_back(Path(source).replace_extension(".hpp"), *output->header);
    // Last, because make takes a new target to mean that the whole command has succeeded.
    files.emplace_back(source, output->source);
  }

  for (const auto& [path, text] : files) protect_sources(path, session.inputs());
  if (!options.output.empty()) make_folders(options.output);
  for (const auto& [path, text] : files) write_if_changed(path, text);
  return options.output.empty() ? print(output->source) : status::success;
}

int build_command(const Options& options) {
  Session& session = open_session(options);
  std::optional<emit::Output> output = session.generate(emit::Product::program);
  if (!output) return status::rejected;

  const Path target = options.output.empty() ? session.name() : options.output;
  protect_sources(target, session.inputs());
  if (std::error_code error; std::filesystem::is_directory(target, error) || !target.has_filename())
    throw Failure::error("cannot-write", fmt::format("cannot write `{}`: it is a folder", target.string()))
        .help("name the executable with `-o`");
  const Executable executable = session.build(std::move(*output));
  if (target.has_parent_path()) make_folders(target.parent_path());
  write_file(target, read_file(executable.path), FileKind::program);
  return status::success;
}

int run_command(const Options& options) {
  Session& session = open_session(options);
  std::optional<emit::Output> output = session.generate(emit::Product::program);
  if (!output) return status::rejected;
  const Executable executable = session.build(std::move(*output));
  replace_process(executable.path, Arguments{session.name()} + options.program_arguments);
}

int dispatch(const Options& options) {
  switch (options.command) {
  case Command::version: return print(fmt::format("collet {}\n", version()));
  case Command::check: return check_command(options);
  case Command::emit: return options.print_syntax ? syntax_command(options) : emit_command(options);
  case Command::build: return build_command(options);
  case Command::run: return run_command(options);
  case Command::test: return test_command(options);
  case Command::explain: return print(explain(options.subject, Installation::find()));
  case Command::help: break;
  }
  return print(help_text());
}

void read_options(std::span<const std::string> arguments, Options& options) {
  try {
    parse_command_line(arguments, options);
  } catch (const Failure&) {
    withdraw_report(options);
    throw;
  }
  report_fatal_errors_as(options.diagnostics);
}

int fail(const Failure& failure, const Options& options) {
  print_diagnostics({failure.diagnostic()}, Sources(), options);
  return failure.status();
}

} // namespace

int execute(std::span<const std::string> arguments) {
  Options options;
  try {
    read_options(arguments, options);
    return dispatch(options);
  } catch (const Interrupted& interrupted) {
    std::raise(interrupted.signal);
    // The first process of a container does not die by its own signal.
    constexpr int by_signal = 128;
    return by_signal + interrupted.signal;
  } catch (const Failure& failure) {
    return fail(failure, options);
  } catch (const std::filesystem::filesystem_error& error) {
    return fail(Failure::error("cannot-read", error.what()), options);
  } catch (const std::bad_alloc&) {
    exit_out_of_memory();
  } catch (const std::exception& error) {
    return fail(Failure::bug(fmt::format("the compiler failed: {}", error.what())), options);
  }
}

} // namespace collet::driver
