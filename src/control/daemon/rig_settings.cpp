#include "control/daemon/rig_settings.hpp"

namespace racksynth {

std::shared_ptr<Engine> make_engine(const Rig& rig, int rate) {
  return std::make_shared<Engine>(
      SchedulerOptions{.rate = static_cast<double>(rate),
                       .threads = rig.audio.threads.value_or(default_thread_count()),
                       .shedding = rig.audio.shedding});
}

JackSettings jack_settings(const Rig& rig, bool has_sequencer) {
  JackSettings settings;
  settings.server = rig.audio.jack_server.value_or("");
  settings.connect_outputs = rig.audio.connect_outputs;
  settings.connect_inputs = rig.audio.connect_inputs;
  if (!has_sequencer) settings.midi_devices = rig.midi_connect;
  settings.ignored_midi_devices = rig.midi_ignore;
  for (std::size_t part = 0; part < rig.parts.size(); ++part) {
    if (rig.parts[part].settings.own_outputs) settings.part_outputs |= 1U << part;
  }
  return settings;
}

MidiSettings midi_settings(const Rig& rig) {
  MidiSettings settings{rig.midi_connect, rig.midi_ignore};
  for (const RigPart& part : rig.parts) settings.part_devices.push_back(part.device);
  return settings;
}

bool needs_restart(const Rig& started, const Rig& now) {
  return started.audio.jack_server != now.audio.jack_server ||
         started.audio.threads != now.audio.threads || started.audio.shedding != now.audio.shedding;
}

}  // namespace racksynth
