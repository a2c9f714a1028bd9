enable_testing()

# Collet builds without its test tools, but then `ctest` must not pass as if the tests had run.
function(collet_add_unavailable_test name missing)
  message(STATUS "The ${name} tests cannot run without ${missing}")
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "Install ${missing}, and run cmake again.")
  set_tests_properties(${name} PROPERTIES WILL_FAIL TRUE)
endfunction()
