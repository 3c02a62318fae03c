# Compiles the files of each folder as one unit, which saves reading the same headers hundreds of
# times. Names that are private to a file must therefore differ within a folder.

option(RACKSYNTH_UNITY "Compile each folder as one unit" ON)
# Modules are kept apart in a release, so that one's size cannot change what is inlined in another.
option(RACKSYNTH_UNITY_LANES "Do so for the SIMD code too" OFF)

# Applies to every target of the current directory, so call it last.
function(racksynth_unite_folders)
  if(NOT RACKSYNTH_UNITY)
    return()
  endif()
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  if(NOT RACKSYNTH_UNITY_LANES)
    list(FILTER targets EXCLUDE REGEX "^racksynth_(sse|avx2|neon)$")
  endif()
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(type STREQUAL UTILITY)
      continue()
    endif()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
      cmake_path(ABSOLUTE_PATH source)
      cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE folder)
      cmake_path(GET folder PARENT_PATH folder)
      string(MAKE_C_IDENTIFIER "${folder}" group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
    endforeach()
  endforeach()
endfunction()
