#include "io/osc/timetable.hpp"

namespace racksynth {
namespace {

using OscTicks = std::chrono::duration<double, std::ratio<1, std::int64_t{1} << 32U>>;

constexpr std::uint64_t seconds_from_1900_to_1970 = 2208988800;

}  // namespace

OscTime osc_time(std::chrono::system_clock::time_point time) {
  const auto whole = std::chrono::floor<std::chrono::seconds>(time.time_since_epoch());
  const OscTicks fraction = time.time_since_epoch() - whole;
  return (static_cast<std::uint64_t>(whole.count()) + seconds_from_1900_to_1970) << 32U |
         static_cast<std::uint32_t>(fraction.count());
}

std::chrono::nanoseconds OscTimetable::delay(OscTime time, OscTime now) {
  // Unsigned, so a time in the past is very far ahead, and the wrap in 2036 needs no care.
  const OscTicks ahead(static_cast<double>(time - now));
  if (time == osc_immediately || ahead > horizon) return {};
  return std::chrono::ceil<std::chrono::nanoseconds>(ahead);
}

void OscTimetable::add(Entry entry) {
  bytes_ += memory_bytes(entry.timed.message);
  const OscTime time = entry.timed.time;
  entries_.emplace(time, std::move(entry));
}

std::optional<OscTimetable::Entry> OscTimetable::take_due(OscTime now) {
  if (until_next(now) != std::chrono::nanoseconds(0)) return std::nullopt;
  Entry entry = std::move(entries_.extract(entries_.begin()).mapped());
  bytes_ -= memory_bytes(entry.timed.message);
  return entry;
}

std::optional<std::chrono::nanoseconds> OscTimetable::until_next(OscTime now) const {
  if (entries_.empty()) return std::nullopt;
  return bytes_ > max_bytes ? std::chrono::nanoseconds(0) : delay(entries_.begin()->first, now);
}

void OscTimetable::clear() {
  entries_.clear();
  bytes_ = 0;
}

}  // namespace racksynth
