// Commands, and this process's environment.
#include "collet/detail/io/process.hpp"
#include "io/system.hpp"
#include "values/system_text.hpp"

#include <cstdlib>
#include <string>
#include <unistd.h>

namespace collet::detail {

Command Command::make(View<const String> argv) { return {Vec<String>::from(argv)}; }

Command Command::in_directory(String path) && {
  directory = Maybe<String>::some(std::move(path));
  return std::move(*this);
}

Command Command::with_variable(String name, String value) && {
  variables.push({std::move(name), std::move(value)});
  return std::move(*this);
}

Command Command::without_environment() && {
  inherits_environment = false;
  return std::move(*this);
}

Command Command::with_input(View<const u8> bytes) && {
  input = Vec<u8>::from(bytes);
  return std::move(*this);
}

Maybe<String> environment_variable(const String& name) {
  const char* value = holds_nul(name) ? nullptr : std::getenv(to_system_text(name).c_str());
  return value != nullptr ? Maybe<String>::some(from_system_text(value)) : Maybe<String>{};
}

Vec<Variable> environment_variables() {
  Vec<Variable> variables;
  for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (const usize equals = text.find('='); equals != std::string_view::npos)
      variables.push({from_system_text(text.substr(0, equals)), from_system_text(text.substr(equals + 1))});
  }
  return variables;
}

i32 process_id() { return getpid(); }

} // namespace collet::detail
