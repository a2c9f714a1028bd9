# Precompiled system headers for Collet's own sources.
#
# CMake's target_precompile_headers writes the build folder's path into the result, and then ccache
# misses on every source in any other checkout. These are made from no file of the project, so they
# are the same bytes everywhere.

# Clang wants a main file; any small header of the system will do.
find_file(COLLET_PCH_MAIN_FILE stdc-predef.h)

# collet_add_precompiled_headers(<name> <header>... [OPTIONS <option>...])
# Precompiles the headers with the flags of the current directory, and the options.
function(collet_add_precompiled_headers name)
  if(NOT COLLET_PRECOMPILE_HEADERS OR NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang"
     OR NOT COLLET_PCH_MAIN_FILE OR NOT PROJECT_IS_TOP_LEVEL OR CMAKE_CONFIGURATION_TYPES)
    return()
  endif()
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  separate_arguments(flags UNIX_COMMAND "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${type}}")
  get_directory_property(options COMPILE_OPTIONS)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" OPTIONS)
  list(TRANSFORM given_UNPARSED_ARGUMENTS PREPEND "-include" OUTPUT_VARIABLE includes)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${name}.pch)
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_CXX_COMPILER} ${flags} ${options} ${given_OPTIONS} -std=c++20 -DFMT_SHARED ${includes}
      -Xclang -fno-pch-timestamp -fpch-instantiate-templates -MD -MF ${output}.d
      -x c++-header ${COLLET_PCH_MAIN_FILE} -o ${output}
    DEPFILE ${output}.d
    COMMENT "Precompiling ${name}"
    VERBATIM)
  add_custom_target(${name} DEPENDS ${output})
  set_target_properties(${name} PROPERTIES COLLET_PCH ${output})
endfunction()

function(collet_use_precompiled_headers target name)
  get_target_property(is_united ${target} UNITY_BUILD)
  if(TARGET ${name} AND NOT is_united)
    get_target_property(output ${name} COLLET_PCH)
    get_target_property(sources ${target} SOURCES)
    add_dependencies(${target} ${name})
    target_compile_options(${target} PRIVATE "SHELL:-include-pch \"${output}\"")
    set_source_files_properties(${sources} PROPERTIES OBJECT_DEPENDS ${output})
  endif()
endfunction()
