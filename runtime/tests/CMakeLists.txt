# One GoogleTest executable for each folder: `values` gives build/tests/values_tests.

find_package(GTest)
if(NOT GTest_FOUND)
  collet_add_unavailable_test(runtime "GoogleTest (libgtest-dev)")
  return()
endif()

collet_add_precompiled_headers(collet_test_headers
  gtest/gtest.h atomic chrono coroutine functional mutex string thread vector)

file(GLOB folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM folders CMakeLists.txt)
foreach(folder IN LISTS folders)
  collet_glob_sources(sources ${folder})
  if(NOT sources)
    continue()
  endif()
  add_executable(${folder}_tests ${sources})
  set_target_properties(${folder}_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_include_directories(${folder}_tests PRIVATE . ../src)
  target_link_libraries(${folder}_tests PRIVATE collet_runtime fmt::fmt GTest::gtest_main)
  if(TARGET collet_${folder})
    target_link_libraries(${folder}_tests PRIVATE collet_${folder})
  endif()
  collet_use_precompiled_headers(${folder}_tests collet_test_headers)
  add_test(NAME runtime.${folder} COMMAND ${folder}_tests --gtest_brief=1)
  set_tests_properties(runtime.${folder} PROPERTIES LABELS runtime TIMEOUT 600)
endforeach()
