# The C++ of the examples, so that it is in compile_commands.json for the linters. The lit tests build and run it.
add_library(collet_examples OBJECT EXCLUDE_FROM_ALL examples/cpp-api/pipeline.cpp examples/cpp-app/main.cpp)
target_link_libraries(collet_examples PRIVATE collet_runtime)
# `./dev lint` emits the header of the example's Collet library here.
target_include_directories(collet_examples SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/example-headers)
