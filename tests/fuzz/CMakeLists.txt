# Each NAME_fuzzer.cpp becomes the libFuzzer program fuzz_NAME. scripts/fuzz builds and runs them.

add_library(fuzz_support OBJECT fuzzing.cpp ../support/paths.cpp)
target_include_directories(fuzz_support PUBLIC ..)
target_link_libraries(fuzz_support PUBLIC racksynth_control)
target_compile_definitions(fuzz_support PRIVATE ${test_path_definitions})

file(GLOB fuzzers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_fuzzer.cpp)
foreach(source IN LISTS fuzzers)
  string(REPLACE "_fuzzer.cpp" "" name ${source})
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE fuzz_support)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  # Beside the tests, from where the factory files are found.
  set_target_properties(fuzz_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endforeach()

# The SIMD code does not branch on input, so coverage of it would only slow the search.
foreach(target racksynth_engine racksynth_io racksynth_control)
  target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()
