// A user's folders that a test may fill, in the place of the real ones.
#pragma once

#include <cstdlib>

#include "control/files/library.hpp"
#include "support/paths.hpp"

namespace racksynth::test {

/// The smallest patch that plays.
inline constexpr const char* tiny_patch_text = "voice_out = 'osc'\n[voice.osc]\ntype = 'vco'\n";

/// The user's library is config/racksynth in it, and the state folder state/racksynth.
class ScratchHome : public ScratchDir {
 public:
  ScratchHome() {
    setenv("XDG_CONFIG_HOME", (path() / "config").c_str(), 1);
    setenv("XDG_STATE_HOME", (path() / "state").c_str(), 1);
    unsetenv("STATE_DIRECTORY");
  }
};

}  // namespace racksynth::test
