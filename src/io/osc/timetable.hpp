// Holds the messages of bundles until their time tags come due. The caller supplies the time.
#pragma once

#include <chrono>
#include <cstddef>
#include <map>
#include <optional>

#include "io/net/address.hpp"
#include "io/osc/message.hpp"

namespace racksynth {

OscTime osc_time(std::chrono::system_clock::time_point time);

class OscTimetable {
 public:
  struct Entry {
    TimedOscMessage timed;
    Endpoint from;
  };

  /// A tag further ahead than this means that the two clocks disagree, as they do for years on a
  /// Pi that has not heard the time. Such a message is due at once, like one that is late.
  static constexpr std::chrono::seconds horizon{10};
  static constexpr std::size_t max_bytes = std::size_t{1} << 20U;

  /// How long to hold a message; zero if it is due.
  static std::chrono::nanoseconds delay(OscTime time, OscTime now);

  void add(Entry entry);
  /// In order of time, then of arrival. Past max_bytes the earliest come due early: none is ever
  /// dropped, since it might be a note's end.
  std::optional<Entry> take_due(OscTime now);
  /// Nothing if it is empty.
  [[nodiscard]] std::optional<std::chrono::nanoseconds> until_next(OscTime now) const;
  void clear();

 private:
  std::multimap<OscTime, Entry> entries_;
  std::size_t bytes_ = 0;
};

}  // namespace racksynth
