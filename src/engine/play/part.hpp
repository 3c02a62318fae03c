// One of the rig's sixteen parts: what it listens to, and the patches, keyboard and mixer strip
// that it plays through. For the audio thread.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>

#include "engine/midi/interpreter.hpp"
#include "engine/midi/mpe_zones.hpp"
#include "engine/play/cv_reader.hpp"
#include "engine/play/part_settings.hpp"
#include "engine/play/strip.hpp"

namespace racksynth {

class Part {
 public:
  Part(int index, double rate, Outbox& outbox);

  /// With no settings the part is removed, and its sound rings out.
  void configure(const std::optional<PartSettings>& settings);
  [[nodiscard]] int index() const { return index_; }
  [[nodiscard]] bool present() const { return present_; }
  [[nodiscard]] const PartSettings& settings() const { return settings_; }
  void set_mix(float volume, float pan, bool mute);
  void set_transpose(int keys) { settings_.transpose = keys; }

  /// Takes the PatchChange in `handover`.
  void change_patch(Handover* handover, std::uint32_t request);
  /// New notes wait, briefly, until `request` is answered.
  void await_patch(std::uint32_t request);
  /// The program change `request` has been dealt with, one way or the other.
  void answer(std::uint32_t request);
  /// The patch's mode, glide or bend range was set, which overrules what MIDI has said about it.
  void mode_was_set();
  void glide_was_set();
  void bend_range_was_set();

  void route(SourceId source, bool heard);
  [[nodiscard]] bool hears(SourceId source) const;
  /// None if the part does not hear that channel of that source.
  [[nodiscard]] std::optional<Slot> slot_of(SourceId source, int channel) const;

  // MIDI that the part hears.
  void midi_note(const KeyName& name, int velocity);
  void program_change(Slot where, int program);
  void configure_mpe(SourceId source, int manager, int members);
  void system_exclusive(SourceId source, const SysExMeaning& meaning);
  void reset();

  void direct_note(SourceId source, const event::PartNote& note);
  void panic();

  /// Plays the inputs, if the part is set to. Returns the frame of a pulse that sets the tempo.
  std::optional<int> read_cv(const StereoBlock& input);
  /// Call it after a block's events and before its sound.
  void prepare_block();

  Interpreter& interpreter() { return interpreter_; }
  Keyboard& keyboard() { return keyboard_; }
  PatchStack& patches() { return patches_; }
  Strip& strip() { return strip_; }

 private:
  void press(const KeyName& name, float key, float velocity, float seconds = 0);
  /// Where notes without a channel are played, so that the usual keyboard's pedal holds them too.
  [[nodiscard]] Slot home_slot() const;
  void retune(SourceId source, const sysex::OctaveTuning& tuning);
  void update_strip();

  int index_;
  double rate_;
  Outbox& outbox_;
  bool present_ = false;
  std::uint32_t requests_ = 0;
  std::uint32_t awaited_request_ = 0;
  PatchStack patches_;
  Strip strip_;
  CvReader cv_;
  Channels channels_{};
  Keyboard keyboard_;
  Interpreter interpreter_;
  PartSettings settings_;
  std::bitset<source::count> routed_;
  /// Each device has its own zones, so an ordinary keyboard beside an MPE one stays ordinary.
  std::array<MpeZones, source::count> zones_{};
};

}  // namespace racksynth
