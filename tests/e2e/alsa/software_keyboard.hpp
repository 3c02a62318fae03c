// A sequencer client that stands for a device: making one plugs it in.
#pragma once

#include <string>

#include "io/alsa/sequencer_port.hpp"
#include "support/catch.hpp"

namespace racksynth::test {

class SoftwareKeyboard {
 public:
  explicit SoftwareKeyboard(const std::string& name, unsigned more_capabilities = 0) {
    snd_seq_t* opened = nullptr;
    REQUIRE(snd_seq_open(&opened, "default", SND_SEQ_OPEN_OUTPUT, 0) == 0);
    handle_.reset(opened);
    snd_seq_set_client_name(opened, name.c_str());
    port_ = snd_seq_create_simple_port(
        opened, "keys", SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ | more_capabilities,
        SND_SEQ_PORT_TYPE_MIDI_GENERIC);
  }

  [[nodiscard]] std::string address() const {
    return std::to_string(snd_seq_client_id(handle_.get())) + ":" + std::to_string(port_);
  }

  /// To its subscribers. False if one of them had no room.
  bool send(snd_seq_event_t event) {
    snd_seq_ev_set_source(&event, port_);
    snd_seq_ev_set_subs(&event);
    snd_seq_ev_set_direct(&event);
    return snd_seq_event_output_direct(handle_.get(), &event) >= 0;
  }

  bool note(int key, int velocity) {
    snd_seq_event_t event{};
    snd_seq_ev_set_noteon(&event, 0, key, velocity);
    return send(event);
  }

  bool control(snd_seq_event_type_t type, unsigned number, int value) {
    snd_seq_event_t event{};
    event.type = type;
    event.data.control = {.param = number, .value = value};
    return send(event);
  }

  bool sysex(std::vector<std::uint8_t> bytes) {
    snd_seq_event_t event{};
    snd_seq_ev_set_sysex(&event, bytes.size(), bytes.data());
    return send(event);
  }

 private:
  SequencerHandle handle_;
  int port_ = 0;
};

}  // namespace racksynth::test
