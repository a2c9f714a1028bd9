# libFuzzer targets. Without COLLET_BUILD_FUZZERS their sources are still known to the linters.

function(collet_add_fuzzer name stage)
  if(COLLET_BUILD_FUZZERS)
    add_executable(fuzz_${name} ${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    set_target_properties(fuzz_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY $<1:${COLLET_BIN_DIR}>)
  else()
    add_library(fuzz_${name} OBJECT EXCLUDE_FROM_ALL ${name}.cpp)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE ${stage})
endfunction()

collet_add_fuzzer(parse collet_syntax)
collet_add_fuzzer(check collet_driver)
target_compile_definitions(fuzz_check PRIVATE COLLET_STANDARD_FOLDER="${PROJECT_SOURCE_DIR}/runtime/std")
