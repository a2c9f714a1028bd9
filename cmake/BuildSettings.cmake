# Flags for Collet's own sources. Everything here is scoped to Collet's directories,
# so a project that adds Collet with FetchContent keeps its own settings.

include(CheckLinkerFlag)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, Quick, Debug or RelWithDebInfo" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

# Quick is for working on Collet: assertions, no optimisation, no debug information.
set(CMAKE_CXX_FLAGS_QUICK "-O0")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

add_compile_options(-Wall -Wextra)
if(COLLET_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(COLLET_SANITIZE)
  add_compile_options(-fsanitize=${COLLET_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=${COLLET_SANITIZE})
endif()

check_linker_flag(CXX -fuse-ld=lld COLLET_HAS_LLD)
if(COLLET_HAS_LLD)
  add_link_options(-fuse-ld=lld)
endif()
add_link_options(LINKER:--as-needed)

find_package(Threads REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/Fmt.cmake)

# Compiles the target's sources as one unit for each folder, since most of the time goes to headers.
# So no two files of a folder may have private names in common. Quick and Debug, which are for editing, do not.
# Any further arguments name folders that form one unit, so that calls between them can be inlined.
function(collet_unite_folders target)
  if(CMAKE_BUILD_TYPE MATCHES "^(Quick|Debug)$" AND NOT COLLET_SANITIZE)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC warns of private types in included files, as these are only here.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    if(name IN_LIST ARGN)
      set(name ${ARGV1})
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${name})
  endforeach()
endfunction()

# Sets `variable` to the C++ sources under `folder`. Adding a file needs no edit to the build.
function(collet_glob_sources variable folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()
