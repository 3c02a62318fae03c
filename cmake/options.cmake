# Compiler settings shared by every target.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo, Debug, Quick or Checked" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
# Quick is for the edit-and-test loop: only the engine is optimised, and nothing has debug info.
set(CMAKE_CXX_FLAGS_QUICK "-O0")
# Checked is the same for sanitizers, with line numbers for their reports.
set(CMAKE_CXX_FLAGS_CHECKED "-O0 -g1")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -Wno-psabi)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict) # GCC bug 105329: a false alarm on "text" + std::string
endif()

option(RACKSYNTH_WERROR "Treat warnings as errors" OFF)
if(RACKSYNTH_WERROR)
  add_compile_options(-Werror)
endif()

set(RACKSYNTH_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them")
if(RACKSYNTH_SANITIZE)
  add_compile_options(-fsanitize=${RACKSYNTH_SANITIZE} -fno-sanitize-recover=all
    -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RACKSYNTH_SANITIZE})
endif()

find_package(Threads REQUIRED)

# Gives a target under src/ the include root.
function(racksynth_source_target target)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR}/src)
endfunction()
