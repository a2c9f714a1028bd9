find_package(CURL REQUIRED)
find_package(ZLIB REQUIRED)
find_library(COLLET_BROTLI_LIBRARY brotlidec REQUIRED)
find_library(COLLET_ZSTD_LIBRARY zstd REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(nlohmann_json 3.11 CONFIG REQUIRED)

set(runtime_options -ffunction-sections -fdata-sections -fno-semantic-interposition)
# Programs link these libraries, so they are optimised even when the compiler is not.
if(NOT COLLET_SANITIZE AND NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
  list(APPEND runtime_options -O2)
endif()
collet_add_precompiled_headers(collet_runtime_headers
  algorithm array atomic coroutine memory mutex optional span string string_view vector fmt/format.h
  OPTIONS ${runtime_options} -fPIC)

function(collet_add_runtime_library name)
  add_library(collet_${name} STATIC ${ARGN})
  add_library(Collet::${name} ALIAS collet_${name})
  set_target_properties(collet_${name} PROPERTIES
    EXPORT_NAME ${name}
    ARCHIVE_OUTPUT_DIRECTORY $<1:${COLLET_LIB_DIR}>
    POSITION_INDEPENDENT_CODE ON)
  target_include_directories(collet_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
    PRIVATE src)
  collet_unite_folders(collet_${name} jobs scheduler channels)
  target_compile_features(collet_${name} PUBLIC cxx_std_20)
  target_compile_options(collet_${name} PRIVATE ${runtime_options})
endfunction()

collet_glob_sources(runtime_sources src)
collet_glob_sources(http_sources src/http)
collet_glob_sources(json_sources src/json)
list(REMOVE_ITEM runtime_sources ${http_sources} ${json_sources})

collet_add_runtime_library(runtime ${runtime_sources})
target_link_libraries(collet_runtime
  PUBLIC Threads::Threads
  PRIVATE $<BUILD_INTERFACE:fmt::fmt> $<INSTALL_INTERFACE:Collet::fmt> $<BUILD_INTERFACE:Boost::headers>)
collet_use_precompiled_headers(collet_runtime collet_runtime_headers)

collet_add_runtime_library(http ${http_sources})
target_link_libraries(collet_http
  PUBLIC collet_runtime PRIVATE fmt::fmt CURL::libcurl $<BUILD_INTERFACE:Boost::headers>
  ZLIB::ZLIB ${COLLET_BROTLI_LIBRARY} ${COLLET_ZSTD_LIBRARY})

collet_add_runtime_library(json ${json_sources})
target_link_libraries(collet_json PUBLIC collet_runtime PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

add_subdirectory(fuzz)
if(COLLET_BUILD_TESTS)
  add_subdirectory(tests)
endif()
