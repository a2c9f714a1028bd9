collet_glob_sources(sources .)
collet_add_fuzzer(runtime SOURCES ${sources} LIBRARIES collet_http collet_json)
target_include_directories(fuzz_runtime PRIVATE .. ../src)
