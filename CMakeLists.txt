cmake_minimum_required(VERSION 3.25)
project(racksynth VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Headless real-time modular synthesizer")

option(RACKSYNTH_ENGINE_ONLY "Build only the engine and its tests, which need no library" OFF)
option(RACKSYNTH_TESTS "Build the tests" ON)
option(RACKSYNTH_FUZZERS "Build the fuzzers, with clang and the tests" OFF)

include(cmake/options.cmake)
include(cmake/unity.cmake)
include(cmake/engine.cmake)
if(NOT RACKSYNTH_ENGINE_ONLY)
  include(cmake/program.cmake)
  include(cmake/install.cmake)
endif()
racksynth_unite_folders()

if(RACKSYNTH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
