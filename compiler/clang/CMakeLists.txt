# The helper executable: header import and formatting. It links Clang's and LLVM's shared libraries,
# and so none of the compiler's stages, which hold a static copy of LLVM Support.

find_path(CLANG_INCLUDE_DIR clang/Sema/Sema.h HINTS ${LLVM_INCLUDE_DIR})
find_library(CLANG_CPP_LIBRARY clang-cpp HINTS ${LLVM_LIB_DIR})
find_library(LLVM_SHARED_LIBRARY NAMES LLVM-19 LLVM HINTS ${LLVM_LIB_DIR})
if(NOT CLANG_INCLUDE_DIR OR NOT CLANG_CPP_LIBRARY OR NOT LLVM_SHARED_LIBRARY)
  message(FATAL_ERROR "Clang 19's libraries were not found. "
    "On Debian, install libclang-19-dev and libclang-cpp19-dev, or run ./dev build.")
endif()

add_library(collet_clang_protocol STATIC protocol.cpp)
target_include_directories(collet_clang_protocol PUBLIC ..)
target_link_libraries(collet_driver PUBLIC collet_clang_protocol)

collet_glob_sources(sources .)
list(FILTER sources EXCLUDE REGEX "/protocol\\.cpp$")
add_executable(collet-clang ${sources})
set_target_properties(collet-clang PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY $<1:${COLLET_LIB_DIR}>
  INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(collet-clang SYSTEM PRIVATE ${CLANG_INCLUDE_DIR} ${LLVM_INCLUDE_DIR})
target_link_libraries(collet-clang PRIVATE collet_clang_protocol fmt::fmt ${CLANG_CPP_LIBRARY} ${LLVM_SHARED_LIBRARY})
# Its time is spent inside Clang, so optimising it would only slow the build.
target_compile_options(collet-clang PRIVATE -O0)
# Clang finds its own headers, such as <stddef.h>, relative to this path.
target_compile_definitions(collet-clang PRIVATE COLLET_CLANG_DRIVER="${LLVM_PREFIX}/bin/clang++")
collet_unite_folders(collet-clang)

add_dependencies(collet_toolchain collet-clang)
