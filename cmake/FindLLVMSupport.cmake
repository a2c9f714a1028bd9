# Finds LLVM 19 and defines LLVM::Support, its static support library, and LLVM_PREFIX.
# LLVM's own CMake package would also ask for a C compiler, zlib, zstd and Z3, none of which Collet uses.

find_program(LLVM_CONFIG NAMES llvm-config-19 llvm-config)
if(LLVM_CONFIG)
  execute_process(COMMAND ${LLVM_CONFIG} --version OUTPUT_VARIABLE LLVM_VERSION OUTPUT_STRIP_TRAILING_WHITESPACE)
  execute_process(COMMAND ${LLVM_CONFIG} --prefix OUTPUT_VARIABLE LLVM_PREFIX OUTPUT_STRIP_TRAILING_WHITESPACE)
  execute_process(COMMAND ${LLVM_CONFIG} --libdir OUTPUT_VARIABLE LLVM_LIB_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_path(LLVM_INCLUDE_DIR llvm/Support/JSON.h HINTS ${LLVM_PREFIX}/include)
  find_library(LLVM_SUPPORT_LIBRARY libLLVMSupport.a HINTS ${LLVM_LIB_DIR})
  find_library(LLVM_DEMANGLE_LIBRARY libLLVMDemangle.a HINTS ${LLVM_LIB_DIR})
endif()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(LLVMSupport
  REQUIRED_VARS LLVM_SUPPORT_LIBRARY LLVM_DEMANGLE_LIBRARY LLVM_INCLUDE_DIR
  VERSION_VAR LLVM_VERSION
  REASON_FAILURE_MESSAGE "On Debian, install llvm-19-dev, or run ./dev build.")

if(LLVMSupport_FOUND AND NOT TARGET LLVM::Support)
  add_library(LLVM::Support STATIC IMPORTED)
  set_target_properties(LLVM::Support PROPERTIES
    IMPORTED_LOCATION ${LLVM_SUPPORT_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${LLVM_INCLUDE_DIR}
    INTERFACE_LINK_LIBRARIES "${LLVM_DEMANGLE_LIBRARY};Threads::Threads")
endif()
