cmake_minimum_required(VERSION 3.25)
project(racksynth VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Headless real-time modular synthesizer")

option(RACKSYNTH_ENGINE_ONLY "Build only the engine and its tests, which need no library" OFF)
option(RACKSYNTH_TESTS "Build the tests" ON)

include(cmake/options.cmake)
include(cmake/engine.cmake)
if(NOT RACKSYNTH_ENGINE_ONLY)
  include(cmake/program.cmake)
endif()
if(RACKSYNTH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
