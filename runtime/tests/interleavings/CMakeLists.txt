# The concurrent layers once more, with every atomic operation swapped for one that the explorer can stop at.
# These objects take the place of the library's. The sanitizers do not follow the explorer's stacks.
if(COLLET_SANITIZE)
  return()
endif()

set(explored_sources "")
foreach(layer jobs scheduler channels)
  collet_glob_sources(sources ../../src/${layer})
  list(APPEND explored_sources ${sources})
endforeach()
add_library(explored_runtime OBJECT ${explored_sources})
set_target_properties(explored_runtime PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
collet_unite_folders(explored_runtime)
target_include_directories(explored_runtime PUBLIC .. ../../src)
target_link_libraries(explored_runtime PUBLIC collet_runtime fmt::fmt)
target_compile_options(explored_runtime
  PUBLIC -O0 -UNDEBUG "SHELL:-include \"${CMAKE_CURRENT_SOURCE_DIR}/swapped_atomics.hpp\"")

collet_glob_sources(sources .)
add_executable(interleavings_tests ${sources})
set_target_properties(interleavings_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_link_libraries(interleavings_tests PRIVATE explored_runtime GTest::gtest_main)
collet_unite_folders(interleavings_tests)
foreach(call clock_gettime pthread_create pthread_join pthread_mutex_lock pthread_mutex_unlock sched_yield syscall)
  target_link_options(interleavings_tests PRIVATE LINKER:--wrap=${call})
endforeach()
add_test(NAME runtime.interleavings COMMAND interleavings_tests --gtest_brief=1)
set_tests_properties(runtime.interleavings PROPERTIES LABELS runtime TIMEOUT 600)
