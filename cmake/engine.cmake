# The engine. Files in modules/ and kernels/ are compiled once for each instruction set, each time
# into a namespace of that name; the rest is compiled once.

file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS src/engine/*.cpp)
file(GLOB_RECURSE lane_sources CONFIGURE_DEPENDS src/engine/modules/*.cpp src/engine/kernels/*.cpp)
list(REMOVE_ITEM engine_sources ${lane_sources})

if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set(RACKSYNTH_ISAS neon CACHE STRING "Instruction sets to build, narrowest first")
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(RACKSYNTH_ISAS "sse;avx2" CACHE STRING "Instruction sets to build, narrowest first")
else()
  message(FATAL_ERROR "racksynth needs a 64-bit x86 or ARM system, not ${CMAKE_SYSTEM_PROCESSOR}")
endif()
set(isa_flags_avx2 -mavx2 -mfma)

add_library(racksynth_engine STATIC ${engine_sources})
racksynth_source_target(racksynth_engine)
target_compile_options(racksynth_engine PRIVATE $<$<CONFIG:Quick,Checked>:-O1>)
target_link_libraries(racksynth_engine PUBLIC Threads::Threads)

# The linker keeps the first copy it meets of an inline function. The widest instruction set is
# therefore linked last, so that no copy with AVX2 in it is ever called on an older processor.
foreach(isa IN LISTS RACKSYNTH_ISAS)
  add_library(racksynth_${isa} STATIC ${lane_sources})
  racksynth_source_target(racksynth_${isa})
  target_compile_definitions(racksynth_${isa} PRIVATE RACKSYNTH_ISA=${isa})
  target_compile_options(racksynth_${isa} PRIVATE ${isa_flags_${isa}} $<$<CONFIG:Quick>:-O2>
    $<$<CONFIG:Checked>:-O1> -ffp-contract=fast -fno-math-errno -fno-trapping-math)
  target_link_libraries(racksynth_${isa} PRIVATE racksynth_engine)
  target_link_libraries(racksynth_engine PRIVATE racksynth_${isa})
  string(TOUPPER ${isa} upper)
  target_compile_definitions(racksynth_engine PRIVATE RACKSYNTH_HAS_${upper})
endforeach()
