// Marks the code that runs under the audio deadline.
#pragma once

#include <cstdint>

namespace racksynth {

/// While one exists on a thread, denormals are flushed to zero there, and the tests' guard fails
/// the run if that thread allocates, frees, locks or blocks. Scopes may nest.
class RealtimeScope {
 public:
  RealtimeScope();
  RealtimeScope(const RealtimeScope&) = delete;
  RealtimeScope& operator=(const RealtimeScope&) = delete;
  ~RealtimeScope();

  [[nodiscard]] static bool active();

 private:
  std::uint64_t saved_mode_;
};

/// Tells the processor that this thread is spinning.
void relax_cpu();

}  // namespace racksynth
