# The benchmarks and peers that are written in C++. Only `./dev bench` builds them.

function(collet_add_benchmark name)
  add_executable(bench_${name} EXCLUDE_FROM_ALL cpp/${name}.cpp)
  set_target_properties(bench_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench OUTPUT_NAME cpp-${name})
  # The optimisation that `collet build` uses.
  target_compile_options(bench_${name} PRIVATE -O2)
  target_link_libraries(bench_${name} PRIVATE ${ARGN})
endfunction()

collet_add_benchmark(sequential)
find_package(TBB QUIET)
if(TBB_FOUND)
  collet_add_benchmark(tbb TBB::tbb)
endif()
find_package(benchmark QUIET)
if(benchmark_FOUND)
  collet_add_benchmark(jobs collet_runtime benchmark::benchmark)
endif()
