#include "engine/realtime.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace racksynth {
namespace {

thread_local int realtime_depth = 0;

#if defined(__x86_64__)
constexpr std::uint64_t flush_denormals = 0x8040;  // MXCSR: FTZ and DAZ.
std::uint64_t float_mode() { return _mm_getcsr(); }
void set_float_mode(std::uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#else
constexpr std::uint64_t flush_denormals = std::uint64_t{1} << 24U;  // FPCR: FZ.
std::uint64_t float_mode() {
  std::uint64_t mode = 0;
  asm volatile("mrs %0, fpcr" : "=r"(mode));
  return mode;
}
void set_float_mode(std::uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#endif

}  // namespace

RealtimeScope::RealtimeScope() : saved_mode_(float_mode()) {
  if (realtime_depth++ == 0) set_float_mode(saved_mode_ | flush_denormals);
}

RealtimeScope::~RealtimeScope() {
  if (--realtime_depth == 0) set_float_mode(saved_mode_);
}

bool RealtimeScope::active() { return realtime_depth > 0; }

void relax_cpu() {
#if defined(__x86_64__)
  _mm_pause();
#else
  asm volatile("yield");
#endif
}

}  // namespace racksynth
