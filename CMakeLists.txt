cmake_minimum_required(VERSION 3.25)

# Clang builds Collet faster than GCC, so take it when nobody has chosen.
if(NOT DEFINED CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX} AND NOT DEFINED CMAKE_TOOLCHAIN_FILE)
  find_program(CMAKE_CXX_COMPILER NAMES clang++-19 c++ g++ clang++)
endif()

project(Collet VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "A language with structured concurrency that compiles to readable C++")

option(COLLET_BUILD_TESTS "Build Collet's own tests" ${PROJECT_IS_TOP_LEVEL})
option(COLLET_INSTALL "Make rules to install and package Collet" ${PROJECT_IS_TOP_LEVEL})
option(COLLET_BUILD_COMPILER "Build the compiler as well as the runtime" ON)
option(COLLET_BUILD_FUZZERS "Build libFuzzer targets; needs Clang" OFF)
option(COLLET_WARNINGS_AS_ERRORS "Treat C++ warnings in Collet's sources as errors" OFF)
option(COLLET_PRECOMPILE_HEADERS "Precompile common headers when Clang builds Collet" ON)
set(COLLET_SANITIZE "" CACHE STRING "Sanitizers for Collet's own code, as -fsanitize= takes them")

include(cmake/BuildSettings.cmake)
include(cmake/PrecompiledHeaders.cmake)
include(cmake/Layout.cmake)
include(cmake/Fuzzing.cmake)

if(COLLET_BUILD_TESTS)
  include(cmake/Testing.cmake)
endif()

add_subdirectory(runtime)
if(COLLET_BUILD_COMPILER)
  add_subdirectory(compiler)
  include(cmake/ColletFunctions.cmake)
  set(Collet_LIT_CONFIG ${COLLET_SHARE_DIR}/lit/collet.cfg.py CACHE INTERNAL "")
  if(COLLET_INSTALL)
    include(cmake/Install.cmake)
  endif()
  if(COLLET_BUILD_TESTS)
    add_subdirectory(lang-tests)
    include(cmake/Examples.cmake)
    add_subdirectory(examples/bench)
  endif()
endif()
