# The installed tree and its packages. The folders are fixed, not GNUInstallDirs' ones,
# because `collet` finds them relative to itself: see Layout.cmake.

include(CMakePackageConfigHelpers)

install(TARGETS collet collet_runtime EXPORT ColletTargets RUNTIME DESTINATION bin ARCHIVE DESTINATION lib/collet)
install(TARGETS collet_http collet_json collet-clang DESTINATION lib/collet)
install(DIRECTORY runtime/include/collet DESTINATION include)
# `--debug` and `--sanitize` build the runtime again from its sources.
install(DIRECTORY runtime/src runtime/std docs/errors share/lit DESTINATION share/collet PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs examples DESTINATION share/doc/collet PATTERN Output EXCLUDE PATTERN build EXCLUDE)
install(FILES README.md DESTINATION share/doc/collet OPTIONAL)

set(package_folder lib/cmake/Collet)
install(EXPORT ColletTargets NAMESPACE Collet:: DESTINATION ${package_folder})
configure_package_config_file(cmake/ColletConfig.cmake.in package/ColletConfig.cmake
  INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(package/ColletConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/package/ColletConfig.cmake
  ${PROJECT_BINARY_DIR}/package/ColletConfigVersion.cmake
  cmake/ColletFunctions.cmake
  cmake/ColletInstallLinkScript.cmake
  cmake/ColletNoteFlags.cmake
  DESTINATION ${package_folder})

configure_file(cmake/collet.pc.in package/collet.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/package/collet.pc DESTINATION lib/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB TGZ)
  set(CPACK_PACKAGE_NAME collet)
  set(CPACK_PACKAGE_CONTACT "The Collet authors")
  set(CPACK_PACKAGE_DESCRIPTION
    "The compiler, its runtime and standard library, and the CMake and pkg-config files.")
  string(TOLOWER "collet-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}" CPACK_PACKAGE_FILE_NAME)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION devel)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # What programs need to build, besides the libraries that the executables load.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "binutils, clang-19, lld-19, libboost-dev, libfmt-dev, zlib1g-dev, libbrotli-dev, libzstd-dev, libcurl4-openssl-dev | libcurl-dev")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates, libclang-rt-19-dev, nlohmann-json3-dev")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, gdb, llvm-19-tools")
  include(CPack)
endif()
