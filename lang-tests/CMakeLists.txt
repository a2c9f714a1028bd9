find_package(Python3 3.10 COMPONENTS Interpreter)
find_program(COLLET_LIT NAMES lit.py lit HINTS /usr/lib/llvm-19/build/utils/lit)
if(NOT Python3_FOUND OR NOT COLLET_LIT)
  collet_add_unavailable_test(language "Python 3 and lit (llvm-19-tools)")
  return()
endif()

# build/lit runs any part of the suite against this build.
file(CONFIGURE OUTPUT lit.sh @ONLY CONTENT [[#!/bin/sh
exec "@Python3_EXECUTABLE@" "@COLLET_LIT@" --param "build=@PROJECT_BINARY_DIR@" "$@"
]])
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/lit INPUT ${CMAKE_CURRENT_BINARY_DIR}/lit.sh
  FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

add_test(NAME language COMMAND ${PROJECT_BINARY_DIR}/lit --succinct --verbose ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(language PROPERTIES LABELS language RUN_SERIAL TRUE TIMEOUT 3600)
