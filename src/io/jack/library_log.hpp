// Carries libjack's own messages to the log.
//
// libjack reports from any of its threads, the audio thread too, and cancels those threads wherever
// they happen to be. So its messages only go into fixed slots, and another thread logs them.
#pragma once

#include "io/log.hpp"

namespace racksynth {

/// Call it before any other JACK function.
void capture_jack_messages();

/// Logs the errors since the last call at `error_level`, and anything else as debugging detail.
void log_jack_messages(log::Level error_level);

}  // namespace racksynth
