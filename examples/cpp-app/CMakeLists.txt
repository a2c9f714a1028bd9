# A C++ application with a Collet library inside:
#   cmake -B build -DCMAKE_PREFIX_PATH=<where Collet is installed> && cmake --build build && build/ship 2.5 400
cmake_minimum_required(VERSION 3.21)
project(Ship LANGUAGES CXX)

find_package(Collet REQUIRED)

collet_add_library(quotes quotes.fe)
target_include_directories(quotes PRIVATE include)

add_executable(ship main.cpp)
target_link_libraries(ship PRIVATE quotes)
