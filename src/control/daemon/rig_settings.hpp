// What a rig means for the engine, JACK and the sequencer.
#pragma once

#include <memory>

#include "control/files/rig.hpp"
#include "engine/engine.hpp"
#include "io/alsa/sequencer.hpp"
#include "io/jack/jack_settings.hpp"

namespace racksynth {

/// With no parts yet.
std::shared_ptr<Engine> make_engine(const Rig& rig, int rate);

JackSettings jack_settings(const Rig& rig, bool has_sequencer);

MidiSettings midi_settings(const Rig& rig);

/// Whether `now` differs from `started` in something that a running daemon cannot change.
bool needs_restart(const Rig& started, const Rig& now);

}  // namespace racksynth
