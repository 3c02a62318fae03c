#include <sys/stat.h>

#include "control/files/toml.hpp"
#include "control/state/state_store.hpp"
#include "control/state/write_timer.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"

namespace racksynth::test {
namespace {

using namespace std::chrono_literals;

SavedState some_state() {
  return {.parts = {{"a \"name\"\\ ü", "/rig/x.toml", {{"voice.osc.b.1", 0.1F, 1.0F / 3}}},
                    {"init", "init", {}, {{"pan", 0, -1e-9F}}}},
          .master = {.mixer = {{"tempo", 120, 93.7F}}}};
}

ino_t inode_of(const std::filesystem::path& file) {
  struct stat status {};
  REQUIRE(stat(file.c_str(), &status) == 0);
  return status.st_ino;
}

/// Ticks for a minute, during whose first `busy` the state changes at every `step`.
std::vector<std::chrono::milliseconds> write_times(std::chrono::milliseconds busy,
                                                   std::chrono::milliseconds step) {
  WriteTimer timer(0);
  std::vector<std::chrono::milliseconds> times;
  std::uint64_t revision = 0;
  for (auto now = 0ms; now <= 60s; now += 250ms) {
    if (now < busy && now % step == 0ms) ++revision;
    if (timer.due(revision, WriteTimer::Time(now))) times.push_back(now);
  }
  return times;
}

}  // namespace

TEST_CASE("a state reads back to the last bit") {
  CHECK(saved_state_from(parse_toml(saved_state_text(some_state()), "state")) == some_state());
}

TEST_CASE("the state is written soon after a change, and seldom while changes go on") {
  CHECK(write_times(0s, 250ms).empty());
  CHECK(write_times(250ms, 250ms) == std::vector{750ms});
  CHECK(write_times(60s, 250ms) == std::vector{30000ms});
  CHECK(write_times(60s, 1s).size() == 12);
}

TEST_CASE("a write that the disk refused is tried again without a further change") {
  WriteTimer timer(0);
  timer.retry({});
  CHECK_FALSE(timer.due(0, WriteTimer::Time(29s)));
  CHECK(timer.due(0, WriteTimer::Time(30s)));
}

TEST_CASE("a state that has not changed is not written again") {
  const ScratchDir folder;
  StateStore store(folder.path() / "new", {});
  CHECK(store.load() == SavedState());
  store.write(store.state_file(), saved_state_text(some_state()));
  const ino_t first = inode_of(store.state_file());
  store.write(store.state_file(), saved_state_text(some_state()));
  CHECK(inode_of(store.state_file()) == first);
  CHECK(store.load() == some_state());
  store.write(store.state_file(), saved_state_text({}));
  CHECK(inode_of(store.state_file()) != first);
}

TEST_CASE("a state that is damaged, empty or newer is kept under another name") {
  const std::string text = GENERATE("format = 1\n[[part", "", "format = 2\n");
  const ScratchDir folder;
  folder.write("state.toml", text);
  StateStore store(folder.path(), {});
  CHECK(store.load() == SavedState());
  store.write(store.state_file(), saved_state_text(some_state()));
  CHECK(contents_of(folder.path() / "state.toml.kept-1") == text);
  CHECK(store.load() == some_state());
}

TEST_CASE("rigs of one name in two folders have states of their own") {
  CHECK(StateStore("/state", "/a/rig.toml").state_file() !=
        StateStore("/state", "/b/rig.toml").state_file());
}

TEST_CASE("only one daemon writes to a state folder, and it clears what a killed one left") {
  const ScratchDir folder;
  const auto litter = folder.write("patches/.racksynth-unfinished-1-2-3", "form");
  StateStore second(folder.path(), {});
  {
    StateStore first(folder.path(), {});
    first.claim();
    CHECK_FALSE(std::filesystem::exists(litter));
    CHECK_THROWS_WITH(second.write(second.state_file(), "x"), ContainsSubstring("--state-dir"));
  }
  CHECK_NOTHROW(second.claim());
}

}  // namespace racksynth::test
