#include "support/stage.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace racksynth::test {
namespace {

constexpr double stage_settle_seconds = 0.08;

}  // namespace

Patch sine_patch(double attack_seconds, double release_seconds) {
  Patch patch;
  patch.voice("osc", "vco", {{"wave", "sine"}, {"level", note_level}});
  patch.voice(
      "amp", "adsr",
      {{"in", "osc"}, {"attack", attack_seconds}, {"sustain", 1}, {"release", release_seconds}});
  return patch;
}

Patch probe_patch(const std::string& source) {
  Patch patch;
  patch.voice("probe", "vca", {{"in", source}, {"gain", note_level}});
  return patch;
}

PartSettings on_channel(int channel) {
  return {.listen = PartSettings::Listen::channel, .channel = channel};
}

Stage::Stage(const PatchSpec& patch, const PartSettings& settings) { add_part(0, patch, settings); }

void Stage::add_part(int part, const PatchSpec& patch, const PartSettings& settings) {
  engine.handle(hand_over(PartChange{part, settings}));
  change_patch(part, patch);
}

Generation Stage::change_patch(int part, const PatchSpec& patch, std::uint32_t request,
                               const CompileOptions& options) {
  auto instrument = compile(patch, options);
  info_ = instrument->info();
  engine.handle(hand_over(PatchChange{part, std::move(instrument), ++generation_, request}));
  return generation_;
}

Target Stage::knob(const std::string& path, int part) const {
  const std::optional<KnobId> id = info_->find_knob(path);
  if (!id) throw std::invalid_argument("no knob " + path);
  return knob_target(part, *id, generation_);
}

void Stage::send(const Event::Body& body) { engine.handle({.source = source, .body = body}); }

void Stage::message(int kind, int data1, int data2) {
  send(event::Midi{static_cast<std::uint8_t>(kind < status::sysex ? kind | channel : kind),
                   static_cast<std::uint8_t>(data1), static_cast<std::uint8_t>(data2)});
}

void Stage::on(int key, int velocity) { message(status::note_on, key, velocity); }
void Stage::off(int key) { message(status::note_off, key, 64); }
void Stage::control(int number, int value) { message(status::control, number, value); }
void Stage::bend(int offset) { message(status::bend, (offset + 8192) & 127, (offset + 8192) >> 7); }

void Stage::rpn(int number, int high, int low) {
  control(cc::rpn_high, number >> 7);
  control(cc::rpn_low, number & 127);
  control(cc::data_entry, high);
  control(cc::data_entry + cc::fine, low);
}

void Stage::sysex(const std::vector<std::uint8_t>& bytes) {
  split_sysex(bytes, [this](const event::SysEx& piece) { send(piece); });
}

void Stage::set(Target::Kind kind, float value, int part) {
  send(event::SetValue{target_of(kind, part), value});
}

Recording Stage::run(double seconds, SampleView left, SampleView right) {
  const auto frames = static_cast<std::size_t>(std::lround(seconds * engine.rate()));
  Recording input{{left.begin(), left.end()}, {right.begin(), right.end()}};
  input.left.resize(frames);
  input.right.resize(frames);
  Recording sound{Samples(frames), Samples(frames)};
  for (std::size_t done = 0; done < frames; done += period) {
    engine.process({.frames = static_cast<int>(std::min<std::size_t>(period, frames - done)),
                    .input_left = &input.left[done],
                    .input_right = &input.right[done],
                    .output = {&sound.left[done], &sound.right[done]},
                    .transport = transport});
  }
  return sound;
}

Keys Stage::keys() {
  run(stage_settle_seconds);
  const Samples sound = run(0.12).left;
  Keys heard;
  for (const int key : {60, 64, 67, 72}) {
    if (amplitude_at(sound, key_hz(key)) > 0.01 * note_level) heard.push_back(key);
  }
  return heard;
}

double Stage::pitch() {
  run(stage_settle_seconds);
  const Samples sound = run(0.12).left;
  return peak(sound) > 0 ? 69 + cents(strongest_hz(sound), 440) / 100 : 0;
}

double Stage::level() {
  run(stage_settle_seconds);
  return peak(run(0.04).left) / note_level;
}

bool Stage::silent() { return level() == 0 && engine.status().voices == 0; }

}  // namespace racksynth::test
