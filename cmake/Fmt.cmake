# Defines fmt::fmt, unless an enclosing project has. Programs must link the version that the runtime is built with,
# whatever else is called libfmt on their paths, so COLLET_FMT_LIBRARY is a file name that only it has, such as
# libfmt.so.9. COLLET_FMT_FOLDER is where that is on this machine.

if(NOT TARGET fmt::fmt)
  find_package(fmt 9 REQUIRED)
endif()

get_target_property(fmt_is_imported fmt::fmt IMPORTED)
get_target_property(fmt_type fmt::fmt TYPE)
if(fmt_is_imported AND NOT fmt_type STREQUAL "INTERFACE_LIBRARY")
  get_target_property(fmt_file fmt::fmt LOCATION)
else()
  # An enclosing project's own fmt links its programs. Only `collet build` has to look for another.
  find_library(fmt_file fmt NO_CACHE)
endif()
if(NOT fmt_file)
  set(fmt_file /usr/lib/libfmt.so)
endif()
cmake_path(GET fmt_file PARENT_PATH COLLET_FMT_FOLDER)
cmake_path(GET fmt_file FILENAME COLLET_FMT_LIBRARY)
string(REGEX REPLACE "(\\.so\\.[0-9]+)[.0-9]*$" "\\1" COLLET_FMT_LIBRARY "${COLLET_FMT_LIBRARY}")
