#include "driver/options.hpp"

#include "base/suggest.hpp"
#include "driver/failure.hpp"

#include <fmt/format.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringRef.h>

#include <algorithm>
#include <array>
#include <limits>
#include <optional>

namespace collet::driver {
namespace {

struct CommandSpec {
  std::string_view name;
  Command command;
  std::string_view synopsis;
  std::string_view help;
};

constexpr std::array commands{
    CommandSpec{"check", Command::check, "FILE", "report the program's errors"},
    CommandSpec{"emit", Command::emit, "FILE [-o DIR]", "write its C++ to DIR, or to standard output"},
    CommandSpec{"build", Command::build, "FILE [-o EXE]", "make an optimised executable"},
    CommandSpec{"run", Command::run, "FILE [-- ARGS]", "compile it quickly and run it"},
    CommandSpec{"test", Command::test, "FILE|DIR", "run the `test` blocks, on a simulated scheduler"},
    CommandSpec{"explain", Command::explain, "[CODE]", "describe a diagnostic code, or list them all"},
};

Failure usage(std::string message, std::string_view suggestion = "") {
  return Failure::error("usage", std::move(message))
      .help(suggestion.empty() ? "`collet --help` lists the commands and options"
                               : fmt::format("did you mean `{}`?", suggestion));
}

/// The position of `value` among the `choices` of an option.
std::size_t choose(std::string_view option, std::string_view value,
                   const std::vector<std::string_view>& choices) {
  const auto found = std::ranges::find(choices, value);
  if (found == choices.end())
    throw usage(fmt::format("`{}` does not take `{}`", option, value))
        .help(fmt::format("it takes one of: {}", fmt::join(choices, ", ")));
  return static_cast<std::size_t>(found - choices.begin());
}

void add_sanitizers(Options& options, const std::string& list) {
  std::vector<std::string>& chosen = options.build.sanitizers;
  const auto has = [&](std::string_view name) { return std::ranges::find(chosen, name) != chosen.end(); };
  llvm::SmallVector<llvm::StringRef> names;
  llvm::StringRef(list).split(names, ',');
  for (const llvm::StringRef name : names) {
    choose("--sanitize", name, {"address", "thread", "undefined"});
    if (!has(name)) chosen.push_back(name.str());
  }
  std::ranges::sort(chosen);
  if (has("address") && has("thread"))
    throw usage("the `address` and `thread` sanitizers cannot work together").help("build once with each");
}

void set_format(Options& options, const std::string& value) {
  constexpr std::array formats{DiagnosticFormat::human, DiagnosticFormat::json, DiagnosticFormat::short_form};
  options.diagnostics = formats.at(choose("--diagnostics", value, {"human", "json", "short"}));
}

void set_colour(Options& options, const std::string& value) {
  constexpr std::array colours{Colour::automatic, Colour::always, Colour::never};
  options.colour = colours.at(choose("--color", value, {"auto", "always", "never"}));
}

void set_stage(Options& options, const std::string& value) {
  constexpr std::array stages{frontend::Stage::ir, frontend::Stage::optimised, frontend::Stage::mono};
  const std::size_t choice = choose("--stage", value, {"syntax", "ir", "optimised", "mono"});
  options.print_syntax = choice == 0;
  if (choice > 0) options.stage = stages.at(choice - 1);
}

void set_test_number(Options& options, std::string_view name, const std::string& value, std::uint64_t least,
                     std::uint64_t most = std::numeric_limits<std::uint64_t>::max()) {
  std::uint64_t number = 0;
  if (llvm::StringRef(value).getAsInteger(10, number) || number < least || number > most)
    throw usage(fmt::format("`--{}` does not take `{}`", name, value))
        .help(fmt::format("it takes a whole number from {} to {}", least, most));
  options.test.settings.push_back(fmt::format("{}={}", name, number));
}

constexpr unsigned bit(Command command) { return 1U << static_cast<unsigned>(command); }
constexpr unsigned linking = bit(Command::build) | bit(Command::run) | bit(Command::test);
constexpr unsigned generating = linking | bit(Command::emit);
constexpr unsigned compiling = generating | bit(Command::check);
constexpr unsigned any_command = ~0U;

struct OptionSpec {
  std::string_view name;
  std::string_view value; ///< what the help calls it; empty if the option takes none
  unsigned commands;
  std::string_view help; ///< empty for an option that only Collet's own tests use
  void (*apply)(Options&, const std::string&);
};

template <auto member> void set(Options& options, const std::string& value) { options.*member = value; }
template <auto member> void enable(Options& options, const std::string&) { options.*member = true; }
template <auto member> void append(Options& options, const std::string& value) {
  (options.build.*member).push_back(value);
}
template <Profile profile> void set_profile(Options& options, const std::string&) {
  options.build.profile = profile;
}
template <Command command> void set_command(Options& options, const std::string&) {
  options.command = command;
}

constexpr std::array option_specs{
    OptionSpec{"-o", "PATH", bit(Command::emit) | bit(Command::build), "where `emit` or `build` writes",
               set<&Options::output>},
    OptionSpec{"--release", "", linking, "optimise (the default of `build`)", set_profile<Profile::release>},
    OptionSpec{"--quick", "", linking, "do not optimise (the default of `run` and `test`)",
               set_profile<Profile::quick>},
    OptionSpec{"--debug", "", linking, "do not optimise; add debug information and assertions",
               set_profile<Profile::debug>},
    OptionSpec{"--sanitize", "KIND", linking, "address, thread or undefined; commas join several",
               add_sanitizers},
    OptionSpec{"--cxx", "COMPILER", linking, "the C++ compiler (default: $COLLET_CXX, clang++-19, g++)",
               [](Options& options, const std::string& value) { options.build.cxx = value; }},
    OptionSpec{"--cxx-flag", "FLAG", compiling, "a flag for it, with which imported headers are read too",
               append<&BuildOptions::cxx_flags>},
    OptionSpec{"-I", "DIR", compiling, "look for imported C and C++ headers in DIR",
               append<&BuildOptions::include_folders>},
    OptionSpec{"-D", "NAME[=VALUE]", compiling, "define a macro for those headers",
               append<&BuildOptions::definitions>},
    OptionSpec{"-L", "DIR", compiling, "look for `link` libraries in DIR",
               append<&BuildOptions::library_folders>},
    OptionSpec{"--keep-copies", "", generating, "skip the pass that removes needless copies",
               enable<&Options::keep_copies>},
    OptionSpec{"--stage", "STAGE", bit(Command::emit), "`emit` syntax, ir, optimised or mono in place of C++",
               set_stage},
    OptionSpec{"--library", "", bit(Command::emit),
               "`emit` the exported functions, even if there is a `main`", enable<&Options::library>},
    OptionSpec{"--depfile", "FILE", bit(Command::emit), "list the files that `emit` read, as a make rule",
               set<&Options::depfile>},
    OptionSpec{"--link-script", "FILE", bit(Command::emit),
               "list the libraries that its C++ needs, for the linker", set<&Options::link_script>},
    OptionSpec{"--filter", "TEXT", bit(Command::test), "`test` only those whose names hold TEXT",
               [](Options& options, const std::string& value) { options.test.filter = value; }},
    OptionSpec{
        "--explore", "N", bit(Command::test), "run each test under N schedules",
        [](Options& options, const std::string& value) { set_test_number(options, "explore", value, 1); }},
    OptionSpec{
        "--cancel-points", "", bit(Command::test), "also cancel each test at each suspension point in turn",
        [](Options& options, const std::string&) { options.test.settings.emplace_back("cancel-points=1"); }},
    OptionSpec{
        "--seed", "S", bit(Command::test), "replay the run that a failure names",
        [](Options& options, const std::string& value) { set_test_number(options, "seed", value, 0); }},
    OptionSpec{
        "--max-steps", "N", bit(Command::test), "fail a run after N steps (default: 10000000)",
        [](Options& options, const std::string& value) { set_test_number(options, "max-steps", value, 1); }},
    OptionSpec{"--timeout", "SECONDS", bit(Command::test),
               "fail a run after this much processor time (default: 10)",
               [](Options& options, const std::string& value) {
                 set_test_number(options, "timeout", value, 1, 1'000'000);
               }},
    OptionSpec{
        "--show-output", "", bit(Command::test), "show what passing tests print, too",
        [](Options& options, const std::string&) { options.test.settings.emplace_back("show-output=1"); }},
    OptionSpec{"--junit", "FILE", bit(Command::test), "write the tests' results as JUnit XML",
               [](Options& options, const std::string& value) { options.test.junit = value; }},
    OptionSpec{"--diagnostics", "FORM", any_command, "human (the default), json or short", set_format},
    OptionSpec{"--color", "WHEN", any_command, "auto (the default), always or never", set_colour},
    OptionSpec{"--check-standard-library", "", bit(Command::check), "",
               enable<&Options::check_standard_library>},
    OptionSpec{"--help", "", any_command, "show this text", set_command<Command::help>},
    OptionSpec{"-h", "", any_command, "", set_command<Command::help>},
    OptionSpec{"--version", "", any_command, "show the version", set_command<Command::version>},
};

/// Whether the option changes how a test is built, or when it is given up.
bool affects_replay(const OptionSpec& spec) {
  return spec.commands == linking || spec.commands == generating || spec.commands == compiling ||
         spec.name == "--max-steps" || spec.name == "--timeout";
}

template <class Specs> std::string_view closest_in(const Specs& specs, std::string_view name) {
  std::vector<std::string_view> names;
  for (const auto& spec : specs)
    if (!spec.help.empty()) names.push_back(spec.name);
  return closest_name(name, names);
}

class Parser {
public:
  Parser(std::span<const std::string> arguments, Options& options) : rest_(arguments), options_(options) {}

  void parse() {
    // `--help` and `--version` set the command at once; a command's name does so only at the end.
    options_.command = Command::check;
    // The words after a wrong one are read too, since they may say how to report it.
    std::optional<Failure> first_failure;
    while (!rest_.empty() && options_.command == Command::check) {
      try {
        read_next();
      } catch (const Failure& failure) {
        if (!first_failure) first_failure = failure;
      }
    }
    if (first_failure) throw std::move(*first_failure);
    if (options_.command == Command::check) finish();
  }

private:
  const std::string& take() {
    const std::string& first = rest_.front();
    rest_ = rest_.subspan(1);
    return first;
  }

  /// Takes at least one word, even if it fails.
  void read_next() {
    if (rest_.front() == "--")
      read_after_dashes();
    else if (rest_.front().size() > 1 && rest_.front().front() == '-')
      read_option();
    else
      read_operand();
  }

  void read_after_dashes() {
    take();
    while (!rest_.empty()) read_operand();
  }

  void read_operand() {
    if (command_ == nullptr) {
      read_command(take());
    } else if (!has_subject_) {
      options_.subject = take();
      has_subject_ = true;
    } else if (command_->command == Command::run) {
      options_.program_arguments.assign(rest_.begin(), rest_.end());
      rest_ = {};
    } else {
      throw usage(fmt::format("unexpected argument `{}`", take()))
          .help(fmt::format("write `collet {} {}`", command_->name, command_->synopsis));
    }
  }

  void read_command(const std::string& name) {
    if (name == "help") {
      options_.command = Command::help;
      return;
    }
    const auto* found = std::ranges::find(commands, name, &CommandSpec::name);
    if (found == commands.end())
      throw usage(fmt::format("unknown command `{}`", name),
                  name.ends_with(".fe") ? "collet run " + name : std::string(closest_in(commands, name)));
    command_ = found;
  }

  /// `--name`, `--name=value`, `--name value`, `-Xvalue` or `-X value`.
  void read_option() {
    const std::string& text = take();
    const bool is_long = text.starts_with("--");
    const std::string name = text.substr(0, is_long ? text.find('=') : 2);
    std::optional<std::string> value;
    if (text.size() > name.size()) value = text.substr(name.size() + (is_long ? 1 : 0));

    const auto* spec = std::ranges::find(option_specs, name, &OptionSpec::name);
    if (spec == option_specs.end()) throw unknown_option(is_long ? name : text);
    if (spec->value.empty() && value) throw usage(fmt::format("`{}` takes no value", name));
    if (!spec->value.empty() && !value && !rest_.empty()) value = take();
    if (!spec->value.empty() && value.value_or("").empty())
      throw usage(fmt::format("`{}` needs a value", name))
          .help(fmt::format("write `{} {}`", name, spec->value));
    spec->apply(options_, value.value_or(""));
    used_.push_back(spec);
    if (affects_replay(*spec)) options_.test.repeated.push_back(name);
    if (affects_replay(*spec) && value) options_.test.repeated.push_back(*value);
  }

  [[nodiscard]] Failure unknown_option(const std::string& name) const {
    const std::string_view close = closest_in(option_specs, name);
    Failure failure = usage(fmt::format("unknown option `{}`", name), name.size() > 2 ? close : "");
    if (!has_subject_ || command_->command != Command::run) return failure;
    return std::move(failure).note(fmt::format(
        "the program's own options go after `--`: `collet run {} -- {}`", options_.subject, name));
  }

  [[nodiscard]] bool used(std::string_view name) const {
    return std::ranges::find(used_, name, &OptionSpec::name) != used_.end();
  }

  void finish() {
    if (command_ == nullptr) throw usage("no command was given");
    options_.command = command_->command;
    for (const OptionSpec* spec : used_)
      if ((spec->commands & bit(options_.command)) == 0)
        throw usage(fmt::format("`collet {}` does not take `{}`", command_->name, spec->name));
    if (options_.subject.empty() && options_.command != Command::explain)
      throw usage(fmt::format("`collet {}` needs a file", command_->name))
          .help(fmt::format("write `collet {} {}`", command_->name, command_->synopsis));
    const auto profiles =
        std::ranges::count(std::array{used("--quick"), used("--release"), used("--debug")}, true);
    if (profiles > 1)
      throw usage("`--quick`, `--release` and `--debug` exclude each other")
          .help("for optimised code with debug information, write `--release --cxx-flag=-g`");
    if (used("--stage") && (used("-o") || used("--link-script")))
      throw usage("`--stage` writes no files").help("it prints to standard output, which you can redirect");
    if (used("--depfile") && !used("-o")) throw usage("`--depfile` needs `-o DIR`");
    if (options_.command == Command::build && profiles == 0) options_.build.profile = Profile::release;
  }

  std::span<const std::string> rest_;
  Options& options_;
  const CommandSpec* command_ = nullptr;
  bool has_subject_ = false;
  std::vector<const OptionSpec*> used_;
};

} // namespace

void parse_command_line(std::span<const std::string> arguments, Options& options) {
  Parser(arguments, options).parse();
}

std::string help_text() {
  std::string text = "Collet compiles .fe programs, with structured concurrency, to C++.\n\n"
                     "Usage: collet COMMAND [OPTIONS]\n\nCommands:\n";
  const auto add_row = [&](std::string_view name, std::string_view value, std::string_view help) {
    if (!help.empty()) text += fmt::format("  {:<22}{}\n", fmt::format("{} {}", name, value), help);
  };
  for (const CommandSpec& spec : commands) add_row(spec.name, spec.synopsis, spec.help);
  text += "\nOptions:\n";
  for (const OptionSpec& spec : option_specs) add_row(spec.name, spec.value, spec.help);
  return text + "\nThe exit status is 1 for a rejected program or a failed test, and 2 for wrong use.\n";
}

} // namespace collet::driver
