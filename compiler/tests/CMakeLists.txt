# Tests of what no program can show, such as the verifier's answer to broken IR. The rest are in lang-tests.

find_package(GTest)
if(NOT GTest_FOUND)
  collet_add_unavailable_test(compiler "GoogleTest (libgtest-dev)")
  return()
endif()

collet_glob_sources(sources .)
add_executable(compiler_tests ${sources})
set_target_properties(compiler_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_compile_options(compiler_tests PRIVATE -O0)
target_compile_definitions(compiler_tests PRIVATE COLLET_STANDARD_FOLDER="${PROJECT_SOURCE_DIR}/runtime/std"
  COLLET_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
target_link_libraries(compiler_tests PRIVATE collet_driver GTest::gtest_main)
add_test(NAME compiler COMMAND compiler_tests --gtest_brief=1)
