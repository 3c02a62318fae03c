#include "io/osc/timetable.hpp"

#include "support/catch.hpp"

namespace racksynth::test {

using namespace std::chrono_literals;

constexpr OscTime one_second = OscTime{1} << 32U;
constexpr OscTime some_time = 4'000'000'000 * one_second;

TEST_CASE("time tags count from 1900") {
  CHECK(osc_time(std::chrono::system_clock::time_point(1500ms)) ==
        2'208'988'801 * one_second + one_second / 2);
}

TEST_CASE("a tag that is late, or from a clock that is far off, is due at once") {
  CHECK(OscTimetable::delay(some_time + 2 * one_second, some_time) == 2s);
  CHECK(OscTimetable::delay(some_time - 1, some_time) == 0s);
  CHECK(OscTimetable::delay(some_time + 11 * one_second, some_time) == 0s);
  CHECK(OscTimetable::delay(osc_immediately, 0 - one_second) == 0s);
  CHECK(OscTimetable::delay(one_second, 0 - one_second) == 2s);  // Across the wrap in 2036.
}

TEST_CASE("messages come due in order of time, then of arrival") {
  OscTimetable timetable;
  timetable.add({{some_time + 2 * one_second, {"/c"}}});
  timetable.add({{some_time + one_second, {"/a"}}});
  timetable.add({{some_time + one_second, {"/b"}}});
  CHECK_FALSE(timetable.take_due(some_time));
  CHECK(timetable.until_next(some_time).value() == 1s);
  std::string order;
  while (const auto entry = timetable.take_due(some_time + 2 * one_second)) {
    order += entry->timed.message.address;
  }
  CHECK(order == "/a/b/c");
}

TEST_CASE("a full timetable gives messages up early, and drops none") {
  OscTimetable timetable;
  constexpr int count = 3000;
  for (int i = 0; i < count; ++i) {
    timetable.add({{some_time + one_second, {"/a", {std::string(1000, 'x')}}}});
  }
  int early = 0;
  int on_time = 0;
  while (timetable.take_due(some_time)) ++early;
  while (timetable.take_due(some_time + one_second)) ++on_time;
  CHECK(on_time <= static_cast<int>(OscTimetable::max_bytes / 1000));
  CHECK(on_time > 0);
  CHECK(early + on_time == count);
}

}  // namespace racksynth::test
