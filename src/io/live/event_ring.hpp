// The wait-free ring under the event queues: one thread writes and one reads.
#pragma once

// The library synchronises with fences, which ThreadSanitizer cannot see. It has hooks to report
// them, but fills those in only where the compiler has __has_feature.
#if defined(__SANITIZE_THREAD__) && !defined(__has_feature)
#include <sanitizer/tsan_interface.h>
namespace racksynth {
inline int event_ring_fences;
}
#define AE_TSAN_ANNOTATE_RELEASE() __tsan_release(&racksynth::event_ring_fences)
#define AE_TSAN_ANNOTATE_ACQUIRE() __tsan_acquire(&racksynth::event_ring_fences)
#endif

#include <readerwriterqueue/readerwriterqueue.h>

#include <cstddef>

#include "engine/event.hpp"

namespace racksynth {

/// Either end may pass to another thread, if the two synchronise.
template <std::size_t capacity>
class EventRing {
 public:
  EventRing() {
    // Touches every page now, so that the audio thread is not the first to.
    while (try_push({})) {
    }
    while (front() != nullptr) pop();
  }

  /// Never allocates.
  [[nodiscard]] bool try_push(const Event& event) { return events_.try_enqueue(event); }

  /// Null if the ring is empty.
  [[nodiscard]] const Event* front() { return events_.peek(); }
  void pop() { events_.pop(); }

 private:
  // One block with one spare slot, which the library wants to be a power of two long.
  moodycamel::ReaderWriterQueue<Event, capacity + 1> events_{capacity};
};

}  // namespace racksynth
