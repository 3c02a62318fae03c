#include "control/daemon/worker.hpp"

#include <future>

#include "support/catch.hpp"

namespace racksynth::test {

TEST_CASE("of the waiting jobs with one key only the newest runs, and other keys do not wait") {
  std::promise<void> began;
  std::promise<void> may_end;
  std::promise<void> other_ran;
  std::vector<int> ran;
  Worker worker("test", 2);
  worker.post("key", [&] {
    began.set_value();
    may_end.get_future().wait();
    ran.push_back(0);
  });
  began.get_future().wait();
  for (int i = 1; i <= 100; ++i) worker.post("key", [&ran, i] { ran.push_back(i); });
  worker.post("other", [&] { other_ran.set_value(); });
  other_ran.get_future().wait();
  CHECK(worker.waiting() == 1);
  may_end.set_value();
  worker.finish();
  CHECK(ran == std::vector{0, 100});
}

TEST_CASE("a worker finishes its jobs before it goes, and their results reach the mailbox") {
  Mailbox mailbox;
  int sum = 0;
  {
    Worker worker("test", 2);
    for (int i = 1; i <= 100; ++i) {
      worker.post(std::to_string(i), [&, i] { mailbox.post([&sum, i] { sum += i; }); });
    }
  }
  CHECK(mailbox.run_all() == 100);
  CHECK(sum == 5050);
}

}  // namespace racksynth::test
