// Turns the sequencer's events back into MIDI messages. A pure function.
#pragma once

#include <alsa/asoundlib.h>

#include <vector>

#include "engine/event.hpp"

namespace racksynth {

/// Empty for an event that is not MIDI, or whose channel, key or controller does not exist: a
/// program can send anything. Values past their range are clamped.
std::vector<Event::Body> translate_sequencer_event(const snd_seq_event_t& event);

}  // namespace racksynth
