#include "driver/cxx_flags.hpp"

#include "base/limits.hpp"
#include "driver/failure.hpp"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <array>
#include <optional>

namespace collet::driver {
namespace {

namespace fs = std::filesystem;

enum class Spelling : std::uint8_t {
  whole,    ///< `-s`
  joined,   ///< `-Wl,VALUE`
  separate, ///< `-Xlinker VALUE`
  either,   ///< `-IVALUE` or `-I VALUE`
};
enum class Value : std::uint8_t { text, path, searched_file };
enum class Step : bool { any, link };

struct KnownFlag {
  std::string_view name;
  Spelling spelling;
  Step step = Step::any;
  Value value = Value::text;
};

/// The flags of GCC and Clang that are the linker's, name a path, or take the next word. The first match
/// counts.
constexpr std::array known_flags{
    KnownFlag{"-I", Spelling::either, Step::any, Value::path},
    KnownFlag{"-iquote", Spelling::either, Step::any, Value::path},
    KnownFlag{"-isystem-after", Spelling::either, Step::any, Value::path},
    KnownFlag{"-isystem", Spelling::either, Step::any, Value::path},
    KnownFlag{"-idirafter", Spelling::either, Step::any, Value::path},
    KnownFlag{"-isysroot", Spelling::either, Step::any, Value::path},
    KnownFlag{"-include-pch", Spelling::separate, Step::any, Value::path},
    KnownFlag{"-include", Spelling::either, Step::any, Value::searched_file},
    KnownFlag{"-imacros", Spelling::either, Step::any, Value::searched_file},
    KnownFlag{"-B", Spelling::either, Step::any, Value::path},
    KnownFlag{"--sysroot=", Spelling::joined, Step::any, Value::path},
    KnownFlag{"--sysroot", Spelling::separate, Step::any, Value::path},
    KnownFlag{"-D", Spelling::either},
    KnownFlag{"-U", Spelling::either},
    KnownFlag{"-o", Spelling::separate},
    KnownFlag{"-MF", Spelling::either},
    KnownFlag{"-MT", Spelling::either},
    KnownFlag{"-MQ", Spelling::either},
    KnownFlag{"-Xclang", Spelling::separate},
    KnownFlag{"-Xassembler", Spelling::separate},
    KnownFlag{"-Xpreprocessor", Spelling::separate},
    KnownFlag{"-mllvm", Spelling::separate},
    KnownFlag{"-L", Spelling::either, Step::link, Value::path},
    KnownFlag{"-l", Spelling::either, Step::link},
    KnownFlag{"-T", Spelling::either, Step::link, Value::searched_file},
    KnownFlag{"-Wl,", Spelling::joined, Step::link},
    KnownFlag{"-Xlinker", Spelling::separate, Step::link},
    KnownFlag{"-e", Spelling::separate, Step::link},
    KnownFlag{"-u", Spelling::separate, Step::link},
    KnownFlag{"-z", Spelling::either, Step::link},
    KnownFlag{"-fuse-ld=", Spelling::joined, Step::link},
    KnownFlag{"--ld-path=", Spelling::joined, Step::link},
    KnownFlag{"-static-lib", Spelling::joined, Step::link},
    KnownFlag{"-shared-lib", Spelling::joined, Step::link},
    KnownFlag{"-s", Spelling::whole, Step::link},
    KnownFlag{"-pie", Spelling::whole, Step::link},
    KnownFlag{"-no-pie", Spelling::whole, Step::link},
    KnownFlag{"-rdynamic", Spelling::whole, Step::link},
};

const KnownFlag* known_flag(std::string_view word) {
  const auto* found = std::ranges::find_if(known_flags, [&](const KnownFlag& flag) {
    const bool may_be_joined = flag.spelling == Spelling::joined || flag.spelling == Spelling::either;
    return may_be_joined ? word.starts_with(flag.name) : word == flag.name;
  });
  return found == known_flags.end() ? nullptr : found;
}

bool is_linker_input(const std::string& word) {
  constexpr std::array<std::string_view, 5> suffixes{".o", ".a", ".so", ".ld", ".lds"};
  return !word.starts_with('-') &&
         (word.find(".so.") != std::string::npos ||
          std::ranges::any_of(suffixes, [&](std::string_view suffix) { return word.ends_with(suffix); }));
}

std::string absolute_value(const std::string& text, Value value) {
  // `-I-` is no path, and the others start at the system's root.
  if (value == Value::text || text.empty() || text == "-" || text.starts_with('=') ||
      text.starts_with("$SYSROOT"))
    return text;
  std::error_code error;
  return value == Value::path || fs::exists(text, error) ? fs::absolute(text).native() : text;
}

/// As GCC reads a response file: white space parts words, unless it is in quotes or after a backslash.
Arguments words_in(std::string_view text) {
  Arguments words;
  bool in_word = false;
  char quote = 0;
  for (std::size_t index = 0; index < text.size(); ++index) {
    const char character = text[index];
    const bool was_in_word = std::exchange(in_word, quote != 0 || !llvm::isSpace(character));
    if (!in_word) continue;
    if (!was_in_word) words.emplace_back();
    if (character == '\\' && index + 1 < text.size())
      words.back() += text[++index];
    else if (quote == 0 ? character == '"' || character == '\'' : character == quote)
      quote = quote == 0 ? character : '\0';
    else
      words.back() += character;
  }
  return words;
}

void expand(const Arguments& words, bool is_nested, Arguments& expanded, std::vector<std::string>& files) {
  constexpr std::size_t most_files = 100;
  for (const std::string& word : words) {
    // A build system's command may name a file that only a later step makes.
    if (std::error_code error; !word.starts_with('@') || (is_nested && !fs::exists(word.substr(1), error))) {
      expanded.push_back(word);
      continue;
    }
    if (files.size() == most_files)
      throw Failure::error("usage",
                           fmt::format("`{}` is one of more than {} response files", word, most_files))
          .help("does one of them name itself?");
    files.push_back(word.substr(1));
    expand(words_in(read_file(files.back(), limits::source_bytes)), true, expanded, files);
  }
}

} // namespace

GivenFlags GivenFlags::read(const Arguments& words) {
  GivenFlags given;
  Arguments expanded;
  expand(words, false, expanded, given.response_files);
  for (auto word = expanded.begin(); word != expanded.end(); ++word) {
    Arguments flag{*word};
    const KnownFlag* known = known_flag(*word);
    const bool is_input = is_linker_input(*word);
    if (is_input) flag = {fs::absolute(*word)};
    if (known != nullptr && known->spelling != Spelling::whole) {
      const bool takes_next = known->spelling != Spelling::joined && *word == known->name;
      if (takes_next && word + 1 == expanded.end())
        throw Failure::error("usage", fmt::format("the C++ compiler's flag `{}` needs a value", *word))
            .help("give the value as another `--cxx-flag`");
      const std::string name(known->name);
      const std::string value =
          absolute_value(takes_next ? *++word : word->substr(name.size()), known->value);
      flag = takes_next ? Arguments{name, value} : Arguments{name + value};
      if (name == "-L") given.library_folders.push_back(value);
      if (name == "-l") given.libraries.push_back(value);
    }
    given.link = std::move(given.link) + flag;
    if (!is_input && (known == nullptr || known->step == Step::any))
      given.compile = std::move(given.compile) + flag;
  }
  return given;
}

Arguments instrumentation_flags(const BuildOptions& options) {
  if (options.sanitizers.empty()) return {"-pthread"};
  return {"-pthread", fmt::format("-fsanitize={}", llvm::join(options.sanitizers, ",")),
          "-fno-sanitize-recover=all", "-fno-omit-frame-pointer"};
}

Arguments profile_flags(const BuildOptions& options) {
  return instrumentation_flags(options) +
         Arguments{"-std=c++20", options.profile == Profile::release ? "-O2" : "-O0",
                   needs_own_runtime(options) ? "-g" : "-DNDEBUG",
                   // Fusing a multiplication with an addition would make results depend on the compiler and
                   // the profile.
                   "-ffp-contract=off",
                   // A large frame must not jump over the guard below the stack, into other memory.
                   "-fstack-clash-protection", "-fno-finite-loops", "-DCOLLET_NO_FINITE_LOOPS"};
}

Arguments user_flags(const BuildOptions& options, const GivenFlags& given) {
  Arguments flags;
  for (const std::string& definition : options.definitions) flags.push_back("-D" + definition);
  return flags + given.compile;
}

Arguments include_flags(const Path& entry_folder, const BuildOptions& options) {
  Arguments flags{"-iquote", entry_folder};
  for (const std::string& folder : options.include_folders)
    flags.insert(flags.end(), {"-I", fs::absolute(folder)});
  return flags;
}

} // namespace collet::driver
