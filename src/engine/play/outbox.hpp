// The way from the audio thread to the control thread, for notices and for retired objects.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>

#include "engine/notice.hpp"
#include "engine/play/fixed_list.hpp"

namespace racksynth {

class Outbox {
 public:
  Outbox() = default;
  Outbox(const Outbox&) = delete;
  Outbox& operator=(const Outbox&) = delete;
  ~Outbox() { free_retired(); }

  // The audio thread.

  /// Takes the place of an unsent notice about the same thing.
  void post(const Notice& notice);
  /// Sends as many notices as fit; the rest wait for the next call.
  void flush();
  /// Retired objects are chained through themselves, so there is always room for another.
  void retire(Handover* handover);

  // The control thread.

  std::optional<Notice> take();
  std::size_t free_retired();

  /// Any thread.
  [[nodiscard]] bool empty() const;

 private:
  static constexpr std::size_t ring_size = 1024;

  /// Has room for a notice about every binding, part and source at once.
  FixedList<Notice, MidiMap::max_bindings + 256> unsent_;
  std::array<Notice, ring_size> ring_{};
  std::atomic<std::size_t> written_ = 0;
  std::atomic<std::size_t> read_ = 0;
  std::atomic<Handover*> retired_ = nullptr;
};

}  // namespace racksynth
