# collet_add_executable and collet_add_library, for find_package(Collet) and FetchContent alike.

include_guard(GLOBAL)
cmake_policy(VERSION 3.21...3.25)

# collet_add_executable(<target> <entry.fe> [<C++ source>...])
function(collet_add_executable target entry)
  add_executable(${target} ${ARGN})
  _collet_compile_into(${target} "${entry}" PRIVATE)
endfunction()

# collet_add_library(<target> <entry.fe> [<C++ source>...])
# A static library of the file's exported functions. Targets that link it can include <entry.hpp>.
function(collet_add_library target entry)
  add_library(${target} STATIC ${ARGN})
  _collet_compile_into(${target} "${entry}" PUBLIC)
endfunction()

function(_collet_compile_into target entry visibility)
  cmake_path(ABSOLUTE_PATH entry NORMALIZE)
  cmake_path(GET entry PARENT_PATH entry_folder)
  cmake_path(GET entry STEM LAST_ONLY name)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}.collet")
  set(source "${folder}/${name}.cpp")
  # Which libraries the imports name is known only once the code is compiled, so the linker reads them from here.
  set(link_script "${folder}/${name}.ld")
  set(byproducts "${link_script}")
  set(options)
  if(visibility STREQUAL "PUBLIC")
    list(APPEND options --library)
    list(APPEND byproducts "${folder}/${name}.hpp")
    target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${folder}>")
  endif()

  set(includes "$<FILTER:$<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>,INCLUDE,.>")
  set(definitions "$<FILTER:$<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>,INCLUDE,.>")
  list(APPEND options
    "$<$<BOOL:${includes}>:-I$<JOIN:${includes},$<SEMICOLON>-I>>"
    "$<$<BOOL:${definitions}>:-D$<JOIN:${definitions},$<SEMICOLON>-D>>")

  if(CMAKE_GENERATOR MATCHES "Ninja")
    set(compile_folder "${CMAKE_BINARY_DIR}")
    set(touch)
  else()
    set(compile_folder "${CMAKE_CURRENT_BINARY_DIR}")
    # `collet emit` leaves an unchanged file alone, and make would then run it at every build.
    set(touch COMMAND "${CMAKE_COMMAND}" -E touch "${source}")
  endif()
  add_custom_command(OUTPUT "${source}" BYPRODUCTS ${byproducts}
    COMMAND Collet::collet emit "${entry}" -o "${folder}" "${options}"
      --depfile "${source}.d" --link-script "${link_script}"
    ${touch}
    DEPENDS "${entry}" Collet::collet
    DEPFILE "${source}.d"
    COMMENT "Compiling Collet ${name}.fe"
    COMMAND_EXPAND_LISTS VERBATIM)

  target_sources(${target} PRIVATE "${source}")
  # The last option lets a debugger find the .fe files that #line names.
  set_property(SOURCE "${source}" APPEND PROPERTY COMPILE_OPTIONS
    "-iquote${entry_folder}" -ffp-contract=off -fstack-clash-protection
    -fno-finite-loops -DCOLLET_NO_FINITE_LOOPS
    "$<$<CXX_COMPILER_ID:Clang>:-fbracket-depth=2048>"
    "-fdebug-prefix-map=${compile_folder}=${entry_folder}")
  target_link_libraries(${target} ${visibility} "$<BUILD_INTERFACE:${link_script}>" Collet::runtime)
  if(TARGET collet_toolchain)
    add_dependencies(${target} collet_toolchain)
  endif()
endfunction()
