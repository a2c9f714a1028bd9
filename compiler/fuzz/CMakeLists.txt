collet_add_fuzzer(parse SOURCES parse.cpp LIBRARIES collet_syntax)
collet_add_fuzzer(check SOURCES check.cpp LIBRARIES collet_driver)
collet_add_fuzzer(driver SOURCES driver.cpp LIBRARIES collet_driver)
target_compile_definitions(fuzz_check PRIVATE COLLET_STANDARD_FOLDER="${PROJECT_SOURCE_DIR}/runtime/std")
