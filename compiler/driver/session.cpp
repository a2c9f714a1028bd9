#include "driver/session.hpp"

#include "base/limits.hpp"
#include "base/suggest.hpp"
#include "driver/failure.hpp"
#include "driver/helper.hpp"
#include "driver/process.hpp"

#include <fmt/format.h>

#include <unistd.h>

namespace collet::driver {
namespace {

namespace fs = std::filesystem;

bool wants_colour(Colour choice) {
  if (choice != Colour::automatic) return choice == Colour::always;
  return ::isatty(STDERR_FILENO) != 0 && environment_variable("NO_COLOR").empty() &&
         environment_variable("TERM") != "dumb";
}

std::string help_for_entry(const Path& file) {
  std::error_code error;
  if (fs::is_directory(file, error)) return "name the `.fe` file that the program starts from";
  if (fs::exists(file, error)) return "";
  std::vector<std::string> names = DiskReader().list(file.parent_path() / ".");
  std::erase_if(names,
                [&](const std::string& name) { return !name.ends_with(".fe") || name == file.filename(); });
  const std::string wanted = file.filename().replace_extension(".fe");
  const std::string_view close = std::ranges::find(names, wanted) != names.end()
                                     ? std::string_view(wanted)
                                     : closest_name(wanted, {names.begin(), names.end()});
  return close.empty() ? "" : fmt::format("did you mean `{}`?", (file.parent_path() / close).string());
}

std::string read_entry(const Path& file) {
  try {
    return read_file(file, limits::source_bytes + 1);
  } catch (Failure& failure) {
    throw std::move(failure).help(help_for_entry(file));
  }
}

} // namespace

void print_diagnostics(const std::vector<Diagnostic>& diagnostics, const Sources& sources,
                       const Options& options) {
  write_standard_error(render(diagnostics, sources, {options.diagnostics, wants_colour(options.colour)}));
}

Session::Session(const Path& file, const Options& options)
    : file_(file), options_(options), installation_(Installation::find()), compilation_(request(), reader_) {}

ModuleRequest Session::request() const {
  return {file_, read_entry(file_), installation_.standard_library, options_.check_standard_library,
          [this](std::vector<foreign::WantedHeader> imports) {
            return read_headers(std::move(imports), fs::absolute(file_).parent_path(), options_.build,
                                installation_);
          }};
}

std::vector<std::string> Session::inputs() const {
  return compilation_.modules().paths + compilation_.modules().foreign_headers;
}

bool Session::report() const {
  print_diagnostics(compilation_.diagnostics().sorted(), compilation_.sources(), options_);
  return compilation_.accepted();
}

std::optional<emit::Output> Session::generate(emit::Product product) {
  std::optional<emit::Output> output =
      compilation_.generate({.product = product, .header_name = name() + ".hpp"});
  return report() ? std::move(output) : std::nullopt;
}

Executable Session::build(emit::Output output) const {
  return build_executable({std::move(output.source), std::move(output.libraries),
                           compilation_.modules().foreign_headers, fs::absolute(file_).parent_path()},
                          options_.build, installation_);
}

void Session::protect_inputs_from(const Path& output) const {
  std::error_code error;
  if (!fs::is_regular_file(output, error)) return;
  for (const std::string& input : inputs())
    if (fs::equivalent(output, input, error))
      throw Failure::error("cannot-write", fmt::format("the output would overwrite the source `{}`", input))
          .help("choose another place with `-o`");
}

} // namespace collet::driver
