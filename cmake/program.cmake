# The layers above the engine, and the program.

find_package(PkgConfig REQUIRED)
pkg_check_modules(system REQUIRED IMPORTED_TARGET
  jack alsa liblo sndfile libsystemd avahi-client zlib)
find_package(spdlog REQUIRED)
find_package(tomlplusplus REQUIRED)

file(GLOB_RECURSE io_sources CONFIGURE_DEPENDS src/io/*.cpp)
add_library(racksynth_io STATIC ${io_sources})
racksynth_source_target(racksynth_io)
target_link_libraries(racksynth_io PUBLIC racksynth_engine PkgConfig::system spdlog::spdlog)

file(GLOB_RECURSE control_sources CONFIGURE_DEPENDS src/control/*.cpp)
add_library(racksynth_control STATIC ${control_sources})
racksynth_source_target(racksynth_control)
target_link_libraries(racksynth_control PUBLIC racksynth_io tomlplusplus::tomlplusplus)

include(${CMAKE_CURRENT_LIST_DIR}/panel.cmake)

file(GLOB program_sources CONFIGURE_DEPENDS src/*.cpp)
add_executable(racksynth ${program_sources})
racksynth_source_target(racksynth)
target_link_libraries(racksynth PRIVATE racksynth_control)
set_source_files_properties(src/main.cpp PROPERTIES
  COMPILE_DEFINITIONS "RACKSYNTH_VERSION=\"${PROJECT_VERSION}\"")

# The program looks for its factory files in share/racksynth, here as when it is installed.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share)
file(REAL_PATH ${PROJECT_BINARY_DIR}/share share_folder)
file(REAL_PATH ${PROJECT_SOURCE_DIR}/config factory_folder)
file(RELATIVE_PATH factory_link ${share_folder} ${factory_folder})
file(CREATE_LINK ${factory_link} ${share_folder}/racksynth SYMBOLIC)
