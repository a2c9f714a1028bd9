# Runs during `cmake --install`.

cmake_policy(PUSH)
cmake_policy(VERSION 3.21...3.25)

# _collet_copy_link_script(<script> <only_runtime> [<configuration>])
# Puts a library's script beside each installed copy of it, in a form that names no folder.
# With `only_runtime`, it leaves out the `link` libraries, because the project has named those itself.
function(_collet_copy_link_script script only_runtime)
  string(TOLOWER "${ARGN}" own)
  string(TOLOWER "${CMAKE_INSTALL_CONFIG_NAME}" wanted)
  if(ARGN AND NOT own STREQUAL wanted)
    return()
  endif()
  cmake_path(REPLACE_FILENAME script archive-name OUTPUT_VARIABLE name_file)
  file(READ "${name_file}" archive)
  set(installed ${CMAKE_INSTALL_MANIFEST_FILES})
  foreach(file IN LISTS CMAKE_INSTALL_MANIFEST_FILES)
    cmake_path(GET file FILENAME name)
    list(FIND installed "${file}.ld" position)
    if(NOT name STREQUAL archive OR NOT position EQUAL -1 OR NOT EXISTS "${script}")
      continue()
    endif()
    file(READ "${script}" text)
    if(only_runtime)
      # libcurl is the runtime's.
      string(REPLACE "INPUT(-lcurl)" "INPUT(\"/libcurl.a\")" text "${text}")
      string(REGEX REPLACE "INPUT\\(-l[^\n]*\n" "" text "${text}")
    endif()
    string(REGEX REPLACE "INPUT\\(\"[^\"]*/lib([a-z_]+)\\.a\"\\)" "INPUT(-l\\1)" text "${text}")
    file(WRITE "${script}.installed" "${text}")
    cmake_path(GET file PARENT_PATH folder)
    file(INSTALL "${script}.installed" DESTINATION "${folder}" RENAME "${archive}.ld")
    list(APPEND installed "${file}.ld")
  endforeach()
  set(CMAKE_INSTALL_MANIFEST_FILES ${installed} PARENT_SCOPE)
endfunction()

cmake_policy(POP)
