// A wait-free ring: one thread writes and one reads.
#pragma once

// The library synchronises with fences, which ThreadSanitizer cannot see. It has hooks to report
// them, but fills those in only where the compiler has __has_feature.
#if defined(__SANITIZE_THREAD__) && !defined(__has_feature)
#include <sanitizer/tsan_interface.h>
namespace racksynth {
inline int ring_fences;
}
#define AE_TSAN_ANNOTATE_RELEASE() __tsan_release(&racksynth::ring_fences)
#define AE_TSAN_ANNOTATE_ACQUIRE() __tsan_acquire(&racksynth::ring_fences)
#endif

#include <readerwriterqueue/readerwriterqueue.h>

#include <cstddef>

namespace racksynth {

/// Either end may pass to another thread, if the two synchronise.
template <class Item, std::size_t capacity>
class Ring {
 public:
  Ring() {
    // Touches every page now, so that the audio thread is not the first to.
    while (try_push({})) {
    }
    while (front() != nullptr) pop();
  }

  /// Never allocates.
  [[nodiscard]] bool try_push(const Item& item) { return items_.try_enqueue(item); }

  /// Null if the ring is empty.
  [[nodiscard]] const Item* front() { return items_.peek(); }
  void pop() { items_.pop(); }

 private:
  // One block with one spare slot, which the library wants to be a power of two long.
  moodycamel::ReaderWriterQueue<Item, capacity + 1> items_{capacity};
};

}  // namespace racksynth
