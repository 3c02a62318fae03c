#include "control/daemon/state_keeper.hpp"

#include <utility>

#include "control/files/patch_writer.hpp"
#include "io/log.hpp"

namespace racksynth {

void StateKeeper::rig_loaded(const RigChoice& choice) {
  rig_text_ = choice.text;
  frozen_ = !choice.fault.empty() && choice.rig.file.empty();
  timer_ = WriteTimer(context_.hub.lock()->tree.revision());
  write();
}

bool StateKeeper::tick() {
  const std::uint64_t revision = context_.hub.lock()->tree.revision();
  if (!timer_.due(revision, std::chrono::steady_clock::now())) return false;
  write();
  return true;
}

void StateKeeper::write() {
  if (frozen_) return;
  std::vector<std::shared_ptr<const LoadedPatch>> patches;
  for (int part = 0; part < context_.part_count(); ++part) {
    patches.push_back(parts_.slot(part).good_patch());
  }
  context_.disk.post("state", [this, patches, state = parts_.saved_state(), rig_text = rig_text_] {
    StateStore& store = context_.store;
    try {
      store.write(store.state_file(), saved_state_text(state));
      if (!rig_text.empty()) store.write(store.last_good_rig(), rig_text);
      for (std::size_t part = 0; part < patches.size(); ++part) {
        const std::filesystem::path copy = store.last_good_patch(static_cast<int>(part));
        const auto& patch = patches[part];
        if (!patch || patch->file == copy || patch == copied_[part].lock()) continue;
        try {
          store.write(copy, patch_text(*patch));
        } catch (const InputError& error) {
          log::debug("no copy of the patch is kept: {}", error.what());  // A sample has gone since.
        }
        copied_[part] = patch;
      }
      if (!std::exchange(last_failure_, "").empty()) log::info("the state is being saved again");
    } catch (const std::exception& error) {
      if (std::exchange(last_failure_, error.what()) != error.what()) {
        log::warning("the state is not saved, but the sound goes on: {}", error.what());
      }
      context_.mailbox.post([this] { timer_.retry(std::chrono::steady_clock::now()); });
    }
  });
}

}  // namespace racksynth
