#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <random>

#include "control/state/state_store.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"

namespace racksynth::test {
namespace {

/// Several pages long, so that a torn write would show.
SavedState numbered_state(int number) {
  return {.parts = {{std::to_string(number), std::string(20000, 'x')}}};
}

/// Tells the pipe each number once it is saved.
[[noreturn]] void write_for_ever(const std::filesystem::path& folder, int number, int pipe_end) {
  StateStore store(folder, {});
  std::string text = saved_state_text(numbered_state(999999));
  const std::size_t at = text.find("999999");
  do {
    text.replace(at, 6, std::to_string(++number));
    store.write(store.state_file(), text);
  } while (write(pipe_end, &number, sizeof number) > 0);
  _exit(1);
}

}  // namespace

TEST_CASE("a writer that is killed 200 times loses nothing that it had saved", "[long]") {
  const ScratchDir folder;
  std::mt19937 random(1);
  int saved = 100000;
  for (int round = 0; round < 200; ++round) {
    std::array<int, 2> ends{};
    REQUIRE(pipe(ends.data()) == 0);
    const pid_t writer = fork();
    REQUIRE(writer >= 0);
    if (writer == 0) {
      close(ends[0]);
      write_for_ever(folder.path(), saved, ends[1]);
    }
    close(ends[1]);
    REQUIRE(read(ends[0], &saved, sizeof saved) > 0);
    usleep(random() % 3000);
    kill(writer, SIGKILL);
    waitpid(writer, nullptr, 0);
    while (read(ends[0], &saved, sizeof saved) > 0) {
    }
    close(ends[0]);
    const SavedState found = StateStore(folder.path(), {}).load();
    REQUIRE((found == numbered_state(saved) || found == numbered_state(saved + 1)));
  }
  StateStore(folder.path(), {}).claim();
  const std::filesystem::directory_iterator files(folder.path());
  CHECK(std::distance(begin(files), end(files)) == 1);
}

}  // namespace racksynth::test
