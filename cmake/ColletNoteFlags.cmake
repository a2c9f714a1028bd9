# cmake -Ddatabase=<compile_commands.json> -Dsource=<file> -P ColletNoteFlags.cmake
# Writes the command that compiles the source to <file>.flags, as a response file, if it has changed.

cmake_minimum_required(VERSION 3.21...3.25)

# CMake's JSON reader parses the whole text for each question, so it gets only the entry.
file(READ "${database}" entries)
string(REGEX REPLACE "([\"\\\\])" "\\\\\\1" quoted "${source}")
string(FIND "${entries}" "\"file\": \"${quoted}\"" end)
if(end EQUAL -1)
  message(FATAL_ERROR "${database} has no command for ${source}. Run CMake again, and let it write that file.")
endif()
string(SUBSTRING "${entries}" 0 ${end} entries)
string(FIND "${entries}" "\"command\": \"" start REVERSE)
string(SUBSTRING "${entries}" ${start} -1 entry)
string(JSON command GET "{${entry}\"file\": 0}" command)
# CMake leaves in the escape that is meant for make or Ninja.
string(REPLACE "\\$$" "\\$" command "${command}")

set(old "")
if(EXISTS "${source}.flags")
  file(READ "${source}.flags" old)
endif()
if(NOT command STREQUAL old)
  file(WRITE "${source}.flags.new" "${command}")
  file(RENAME "${source}.flags.new" "${source}.flags")
endif()
