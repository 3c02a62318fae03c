# Each folder that holds *_test.cpp files becomes one program and one ctest entry:
# tests/engine/modules gives test_engine_modules. Other .cpp files in the folder are its helpers.

find_package(Catch2 REQUIRED)
set(RACKSYNTH_TEST_FILTER "" CACHE STRING "Which test cases ctest runs, such as ~[long]")

# racksynth_add_test(NAME LABEL COMMAND...): it never sees the user's own patches or state.
function(racksynth_add_test name label)
  add_test(NAME ${name} COMMAND ${ARGN})
  set(home ${CMAKE_CURRENT_BINARY_DIR}/home)
  set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 900
    ENVIRONMENT "XDG_CONFIG_HOME=${home}/config;XDG_STATE_HOME=${home}/state")
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support OBJECT ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC racksynth_engine Catch2::Catch2 ${CMAKE_DL_LIBS})
# Test bodies are long and run once, so they compile unoptimised; their number crunching does not.
set_source_files_properties(support/spectrum.cpp PROPERTIES COMPILE_OPTIONS -O2)
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -O0)
set(test_path_definitions SOURCE_DIR="${PROJECT_SOURCE_DIR}" BINARY_DIR="${PROJECT_BINARY_DIR}")
set_source_files_properties(support/paths.cpp PROPERTIES
  COMPILE_DEFINITIONS "${test_path_definitions}")

if(NOT RACKSYNTH_ENGINE_ONLY)
  # What the programs under e2e/ use to run the daemon and a JACK server.
  file(GLOB harness_sources CONFIGURE_DEPENDS harness/*.cpp)
  add_library(test_harness STATIC ${harness_sources})
  target_include_directories(test_harness PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_options(test_harness PRIVATE -O0)
  target_link_libraries(test_harness PUBLIC racksynth_io)

  file(GLOB bench_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/bench/live/*.cpp)
  add_executable(bench_live ${bench_sources} support/paths.cpp support/spectrum.cpp)
  target_compile_options(bench_live PRIVATE -O0)
  target_link_libraries(bench_live PRIVATE test_harness)
endif()

file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
list(TRANSFORM test_files REPLACE "/[^/]*$" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)

foreach(folder IN LISTS folders)
  string(REGEX REPLACE "/.*" "" layer ${folder})
  if(RACKSYNTH_ENGINE_ONLY AND NOT layer STREQUAL engine)
    continue()
  endif()
  string(REPLACE "/" "_" name ${folder})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(test_${name} ${sources})
  target_compile_options(test_${name} PRIVATE -O0)
  target_link_libraries(test_${name} PRIVATE test_support)
  if(layer STREQUAL io)
    target_link_libraries(test_${name} PRIVATE racksynth_io)
  elseif(NOT layer STREQUAL engine)
    target_link_libraries(test_${name} PRIVATE racksynth_control)
  endif()
  if(layer STREQUAL e2e)
    target_link_libraries(test_${name} PRIVATE test_harness)
  endif()
  if(layer MATCHES "^(e2e|commands)$")
    add_dependencies(test_${name} racksynth)
  endif()

  set(launcher ${CMAKE_CROSSCOMPILING_EMULATOR})
  set(label ${layer})
  if(name STREQUAL e2e_alsa)
    set(launcher ${PROJECT_SOURCE_DIR}/scripts/with-sequencer --share ${PROJECT_BINARY_DIR})
    set(label guest)
  endif()
  racksynth_add_test(${name} ${label}
    ${launcher} $<TARGET_FILE:test_${name}> ${RACKSYNTH_TEST_FILTER})
  if(label STREQUAL guest)
    # Every daemon on a host hears the devices that this test plugs in.
    set_tests_properties(${name} PROPERTIES RUN_SERIAL ON SKIP_RETURN_CODE 77)
  endif()
endforeach()
racksynth_unite_folders()

if(NOT RACKSYNTH_ENGINE_ONLY)
  racksynth_add_test(install e2e ${CMAKE_CURRENT_SOURCE_DIR}/install/check-install ${PROJECT_BINARY_DIR})
endif()
if(RACKSYNTH_FUZZERS)
  add_subdirectory(fuzz)
endif()
