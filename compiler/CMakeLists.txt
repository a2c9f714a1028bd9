list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
find_package(LLVMSupport 19 REQUIRED)
find_library(COLLET_UNISTRING_LIBRARY unistring REQUIRED)

# A compiler that stops at a broken invariant is better than one that emits wrong code.
if(CMAKE_BUILD_TYPE STREQUAL "Release")
  add_compile_options(-UNDEBUG)
endif()

collet_add_precompiled_headers(collet_compiler_headers
  algorithm cassert cstdint deque functional map memory optional set span string string_view
  unordered_map unordered_set utility variant vector fmt/format.h)

# One library for each stage, with its subfolders. A stage may use only the stages that it names, and theirs.
function(collet_add_stage stage)
  collet_glob_sources(sources ${stage})
  list(FILTER sources EXCLUDE REGEX "/driver/(main|heap)\\.cpp$")
  if(NOT sources)
    add_library(collet_${stage} INTERFACE)
    target_link_libraries(collet_${stage} INTERFACE ${ARGN})
    return()
  endif()
  add_library(collet_${stage} STATIC ${sources})
  target_include_directories(collet_${stage} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(collet_${stage} PUBLIC ${ARGN})
  collet_unite_folders(collet_${stage})
  collet_use_precompiled_headers(collet_${stage} collet_compiler_headers)
endfunction()

collet_add_stage(base fmt::fmt LLVM::Support ${COLLET_UNISTRING_LIBRARY})
collet_add_stage(syntax collet_base)
# Clang 19 rejects the parser's `using enum` after the same one in these.
set_source_files_properties(syntax/brackets.cpp syntax/lexer.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
collet_add_stage(sema collet_syntax)
collet_add_stage(ir collet_sema)
collet_add_stage(flow collet_ir)
collet_add_stage(optimise collet_flow)
collet_add_stage(mono collet_optimise)
collet_add_stage(emit collet_mono)
collet_add_stage(frontend collet_emit)
collet_add_stage(driver collet_frontend)
target_compile_definitions(collet_driver PRIVATE COLLET_VERSION="${PROJECT_VERSION}"
  COLLET_FMT_FOLDER="${COLLET_FMT_FOLDER}" COLLET_FMT_LIBRARY="${COLLET_FMT_LIBRARY}")

add_executable(collet driver/main.cpp driver/heap.cpp)
add_executable(Collet::collet ALIAS collet)
set_target_properties(collet PROPERTIES RUNTIME_OUTPUT_DIRECTORY $<1:${COLLET_BIN_DIR}>)
target_link_libraries(collet PRIVATE collet_driver)
# The compiler makes millions of small objects, and mimalloc takes a fifth off the time of a large check.
find_library(COLLET_MIMALLOC_LIBRARY mimalloc)
find_path(COLLET_MIMALLOC_INCLUDE_DIR mimalloc.h)
if(COLLET_MIMALLOC_LIBRARY AND COLLET_MIMALLOC_INCLUDE_DIR AND NOT COLLET_SANITIZE)
  target_link_libraries(collet PRIVATE ${COLLET_MIMALLOC_LIBRARY})
  target_include_directories(collet SYSTEM PRIVATE ${COLLET_MIMALLOC_INCLUDE_DIR})
  target_compile_definitions(collet PRIVATE COLLET_HAS_MIMALLOC)
endif()
target_link_options(collet PRIVATE LINKER:--gc-sections)
collet_use_precompiled_headers(collet collet_compiler_headers)

# All that `collet` needs to build programs, without the tests.
add_custom_target(collet_toolchain)
add_dependencies(collet_toolchain collet collet_runtime collet_http collet_json)

add_subdirectory(clang)
add_subdirectory(fuzz)
if(COLLET_BUILD_TESTS)
  add_subdirectory(tests)
endif()
