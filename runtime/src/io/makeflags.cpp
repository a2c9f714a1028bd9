#include "io/makeflags.hpp"

#include "scheduler/kernel_files.hpp"

#include <charconv>
#include <memory>
#include <vector>

namespace collet::detail {
namespace {

/// Splits at spaces that no backslash escapes.
std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (usize start = 0, end = 0; start < text.size(); start = ++end) {
    while (end < text.size() && text[end] != ' ') end += text[end] == '\\' ? 2 : 1;
    if (end != start) words.push_back(text.substr(start, end - start));
  }
  return words;
}

std::string unescaped(std::string_view word) {
  std::string text;
  for (usize position = 0; position < word.size(); ++position) {
    if (word[position] == '\\' && position + 1 < word.size()) ++position;
    text += word[position];
  }
  return text;
}

JobserverAddress parse_address(std::string_view value) {
  constexpr std::string_view fifo_prefix = "fifo:";
  if (value.starts_with(fifo_prefix)) return {unescaped(value.substr(fifo_prefix.size()))};
  JobserverAddress address;
  const char* end = std::to_address(value.end());
  const char* comma = std::from_chars(std::to_address(value.begin()), end, address.read).ptr;
  if (comma != end && *comma == ',') std::from_chars(comma + 1, end, address.write);
  return address;
}

/// Whether the word is a count that belongs to the one before, as in `-j 4`.
bool is_separate_count(std::string_view previous, std::string_view word) {
  return (previous == "-j" || previous == "--jobs") && word.find_first_not_of("0123456789") == word.npos;
}

} // namespace

std::optional<JobserverAddress> find_jobserver(std::string_view makeflags) {
  std::optional<JobserverAddress> last;
  for (const std::string_view word : split_words(makeflags)) {
    if (word == "--") break;
    for (const std::string_view option : {"--jobserver-auth=", "--jobserver-fds="})
      if (word.starts_with(option)) last = parse_address(word.substr(option.size()));
  }
  return last;
}

std::optional<usize> find_job_limit(std::string_view makeflags) {
  i64 last = 0;
  std::string_view previous;
  for (const std::string_view word : split_words(makeflags)) {
    if (word == "--") break;
    if (is_separate_count(std::exchange(previous, word), word)) last = leading_number(word);
    for (const std::string_view option : {"-j", "--jobs="})
      if (word.starts_with(option)) last = leading_number(word.substr(option.size()));
  }
  return last > 0 ? std::optional<usize>(last) : std::nullopt;
}

std::string with_job_options(std::string_view makeflags, std::string_view options) {
  std::string flags;
  std::string variables;
  std::string_view previous;
  for (const std::string_view word : split_words(makeflags)) {
    if (word == "--" || !variables.empty())
      variables.append(" ").append(word);
    else if (!word.starts_with("-j") && !word.starts_with("--jobs") && !is_separate_count(previous, word))
      flags.append(word).append(" ");
    previous = word;
  }
  return flags.append(options).append(variables);
}

} // namespace collet::detail
