// Plays a whole engine, as a musician would, and listens to it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "engine/handover.hpp"
#include "support/player.hpp"

namespace racksynth::test {

/// The peak of one note of sine_patch at full velocity.
inline constexpr double note_level = 0.1;

Patch sine_patch(double attack_seconds = 0.002, double release_seconds = 0.01);
/// Each voice puts out a tenth of `source`, such as "note.pressure".
Patch probe_patch(const std::string& source);

PartSettings on_channel(int channel);

/// Which of C4, E4, G4 and C5 sound.
using Keys = std::vector<int>;

class Stage {
 public:
  explicit Stage(const PatchSpec& patch = sine_patch(), const PartSettings& settings = {});

  void add_part(int part, const PatchSpec& patch, const PartSettings& settings = {});
  Generation change_patch(int part, const PatchSpec& patch, std::uint32_t request = 0,
                          const CompileOptions& options = {});
  /// In the patch that was given last.
  [[nodiscard]] Target knob(const std::string& path, int part = 0) const;

  // These are sent from `source` on `channel`, at the start of the next cycle.
  void send(const Event::Body& body);
  void message(int kind, int data1 = 0, int data2 = 0);
  void on(int key, int velocity = 127);
  void off(int key);
  void control(int number, int value);
  void rpn(int number, int high, int low = 0);
  void bend(int offset);  ///< -8192 to 8191.
  void sysex(const std::vector<std::uint8_t>& bytes);
  void set(Target::Kind kind, float value, int part = 0);

  /// `left` and `right` are the inputs, for as long as they last.
  Recording run(double seconds, SampleView left = {}, SampleView right = {});

  // These first let the sound settle.
  Keys keys();
  double pitch();  ///< Of the strongest note, in semitones.
  double level();  ///< The left channel's peak, over note_level.
  bool silent();

  /// Those of one kind since the last call; the others are dropped.
  template <class Kind>
  std::vector<Kind> notices() {
    std::vector<Kind> found;
    while (const auto notice = engine.next_notice()) {
      if (const auto* wanted = std::get_if<Kind>(&*notice)) found.push_back(*wanted);
    }
    return found;
  }

  Engine engine{SchedulerOptions{}};
  SourceId source = source::first_device;
  int channel = 0;
  int period = 128;
  std::optional<Transport> transport;

 private:
  Generation generation_ = 0;
  std::shared_ptr<const PatchInfo> info_;
};

}  // namespace racksynth::test
