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
  cmake_path(GET entry STEM LAST_ONLY name)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}.collet")
  get_property(is_multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(is_multi_config)
    # A header may mean something else in each configuration.
    foreach(configuration IN LISTS CMAKE_CONFIGURATION_TYPES)
      _collet_emit(${target} "${entry}" ${visibility} "${folder}/${configuration}")
      target_sources(${target} PRIVATE "$<$<CONFIG:${configuration}>:${folder}/${configuration}/${name}.cpp>")
    endforeach()
    string(APPEND folder "/$<CONFIG>")
  else()
    _collet_emit(${target} "${entry}" ${visibility} "${folder}")
    target_sources(${target} PRIVATE "${folder}/${name}.cpp")
  endif()

  # Which libraries the imports name is known only once the code is compiled, so the linker reads them from here.
  set(link_script "${folder}/${name}.ld")
  target_link_libraries(${target} ${visibility} "$<BUILD_INTERFACE:${link_script}>")
  if(visibility STREQUAL "PUBLIC")
    target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${folder}>")
    set_target_properties(${target} PROPERTIES COLLET_HEADER "${folder}/${name}.hpp")
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
      "$<INSTALL_INTERFACE:-L\"$<TARGET_FILE_DIR:Collet::runtime>\">"
      "$<INSTALL_INTERFACE:$<TARGET_FILE:$<TARGET_NAME:${target}>>.ld>")
    # A file, because whether install(CODE) evaluates generator expressions is the project's policy.
    file(GENERATE OUTPUT "${folder}/archive-name" CONTENT "$<TARGET_FILE_NAME:${target}>")
    set(directories "${CMAKE_CURRENT_SOURCE_DIR}" "${CMAKE_SOURCE_DIR}")
    list(REMOVE_DUPLICATES directories)
    foreach(directory IN LISTS directories)
      _collet_defer("${directory}" _collet_install_link_script ${target} "${link_script}")
    endforeach()
  endif()
  target_link_libraries(${target} ${visibility} Collet::runtime)
  if(TARGET collet_toolchain)
    add_dependencies(${target} collet_toolchain)
  endif()
endfunction()

# Calls `command` at the end of a directory, when the project has said all about its targets.
function(_collet_defer directory command)
  list(JOIN ARGN "]==] [==[" arguments)
  cmake_language(EVAL CODE "cmake_language(DEFER DIRECTORY [==[${directory}]==] CALL ${command} [==[${arguments}]==])")
endfunction()

function(_collet_emit target entry visibility folder)
  cmake_path(GET entry PARENT_PATH entry_folder)
  cmake_path(GET entry STEM LAST_ONLY name)
  set(source "${folder}/${name}.cpp")
  set(byproducts "${folder}/${name}.ld")
  set(options)
  if(visibility STREQUAL "PUBLIC")
    list(APPEND options --library)
    list(APPEND byproducts "${folder}/${name}.hpp")
  endif()
  # A command leaves out the folders that its compiler searches anyway. Clang brings its own standard ones.
  set(implicit ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
  list(FILTER implicit EXCLUDE REGEX "/(c\\+\\+|lib[0-9]*/(gcc|clang)|usr(/local)?/include)(/|$)")
  list(TRANSFORM implicit PREPEND --cxx-flag=-isystem)
  if(CMAKE_GENERATOR MATCHES "Ninja")
    set(compile_folder "${CMAKE_BINARY_DIR}")
    set(for_make)
  else()
    set(compile_folder "${CMAKE_CURRENT_BINARY_DIR}")
    # `collet emit` leaves an unchanged file alone, and make would then run it at every build.
    set(for_make COMMAND "${CMAKE_COMMAND}" -E touch "${source}")
    # CMake adds each new depfile to the old ones that it keeps here, so a deleted module would be missed for ever.
    list(APPEND for_make COMMAND "${CMAKE_COMMAND}" -E rm -f "CMakeFiles/${target}.dir/compiler_depend.internal")
  endif()
  _collet_defer("${CMAKE_CURRENT_SOURCE_DIR}" _collet_note_flags ${target} "${source}")
  add_custom_command(OUTPUT "${source}" BYPRODUCTS ${byproducts}
    COMMAND Collet::collet emit "${entry}" -o "${folder}" ${options} "--cxx-flag=@${source}.flags" ${implicit}
      --depfile "${source}.d" --link-script "${folder}/${name}.ld"
    ${for_make}
    DEPENDS "${entry}" "${source}.flags" Collet::collet
    DEPFILE "${source}.d"
    WORKING_DIRECTORY "${compile_folder}"
    COMMENT "Compiling Collet ${name}.fe"
    VERBATIM)

  # The last option lets a debugger find the .fe files that #line names.
  set_property(SOURCE "${source}" APPEND PROPERTY COMPILE_OPTIONS
    "-iquote${entry_folder}" -ffp-contract=off -fstack-clash-protection
    -fno-finite-loops -DCOLLET_NO_FINITE_LOOPS
    "$<$<CXX_COMPILER_ID:Clang>:-fbracket-depth=2048>"
    "-fdebug-prefix-map=${compile_folder}=${entry_folder}")
  set_property(SOURCE "${source}" PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# Writes the command that compiles `source` to a file beside it. Flags come from too many places to gather them
# here, so they are taken from what CMake itself has made of them.
function(_collet_note_flags target source)
  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS ON)
  set(files "$<TARGET_PROPERTY:${target},SOURCES>")
  get_property(header_sets TARGET ${target} PROPERTY HEADER_SETS)
  foreach(header_set IN LISTS header_sets)
    string(APPEND files "$<SEMICOLON>$<TARGET_GENEX_EVAL:${target},$<TARGET_PROPERTY:${target},HEADER_SET_${header_set}>>")
  endforeach()
  # Waiting for these orders `emit` after the generated ones. Only its depfile makes it run again.
  set(importable "$<FILTER:${files},INCLUDE,\\.(fe|[hH]|hh|hpp|hxx|h\\+\\+|inc|inl|ipp|tcc|tpp|def)$>")
  set(database "${CMAKE_BINARY_DIR}/compile_commands.json")
  set(script "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/ColletNoteFlags.cmake")
  add_custom_command(OUTPUT "${source}.flags"
    COMMAND "${CMAKE_COMMAND}" "-Ddatabase=${database}" "-Dsource=${source}" -P "${script}"
    DEPENDS "${database}" "${script}" "$<FILTER:${importable},EXCLUDE,\\.collet/>"
    COMMENT ""
    VERBATIM)
endfunction()

# Wherever the project installs the library, its link script goes beside it.
function(_collet_install_link_script target link_script)
  get_property(libraries TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES)
  list(FILTER libraries INCLUDE REGEX "INSTALL_INTERFACE:")
  # Two of them are ours.
  list(LENGTH libraries count)
  set(names_its_own OFF)
  if(count GREATER 2)
    set(names_its_own ON)
  endif()
  set(code "include([==[${CMAKE_CURRENT_FUNCTION_LIST_DIR}/ColletInstallLinkScript.cmake]==] NO_POLICY_SCOPE)")
  if(link_script MATCHES "[$]<CONFIG>")
    foreach(configuration IN LISTS CMAKE_CONFIGURATION_TYPES)
      string(REPLACE "$<CONFIG>" "${configuration}" script "${link_script}")
      string(APPEND code "\n  _collet_copy_link_script([==[${script}]==] ${names_its_own} ${configuration})")
    endforeach()
  else()
    string(APPEND code "\n  _collet_copy_link_script([==[${link_script}]==] ${names_its_own})")
  endif()
  install(CODE "${code}" ALL_COMPONENTS)
endfunction()
