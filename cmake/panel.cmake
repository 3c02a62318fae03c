# The web server's library, and the panel's files, which are compiled into the program.

find_path(beast_include_dir boost/beast/websocket.hpp REQUIRED)
target_include_directories(racksynth_io SYSTEM PRIVATE ${beast_include_dir})
set_source_files_properties(src/io/http/server.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

set(panel_root ${PROJECT_SOURCE_DIR}/web)
file(GLOB_RECURSE panel_files CONFIGURE_DEPENDS RELATIVE ${panel_root}
  web/*.html web/*.css web/*.js web/*.svg)
list(TRANSFORM panel_files PREPEND ${panel_root}/ OUTPUT_VARIABLE panel_paths)

set(panel_source ${PROJECT_BINARY_DIR}/panel_assets.cpp)
add_custom_command(OUTPUT ${panel_source}
  COMMAND ${CMAKE_COMMAND} -DROOT=${panel_root} "-DFILES=${panel_files}" -DOUTPUT=${panel_source}
    -P ${CMAKE_CURRENT_LIST_DIR}/embed_panel.cmake
  DEPENDS ${panel_paths} ${CMAKE_CURRENT_LIST_DIR}/embed_panel.cmake
  COMMENT "Embedding the panel"
  VERBATIM)
target_sources(racksynth_control PRIVATE ${panel_source})
set_source_files_properties(${panel_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
