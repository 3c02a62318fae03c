#include "fuzz/fuzzing.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "control/files/library.hpp"
#include "engine/engine.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/handover.hpp"

namespace racksynth::fuzz {
namespace {

std::shared_ptr<const Sound> any_sound(const std::string& /*name*/, const Location& /*named_at*/,
                                       std::size_t /*max_bytes*/) {
  Sound sound{.channels = {std::vector<float>(256)}, .loop = Sound::Loop{16, 200}};
  for (std::size_t i = 0; i < 256; ++i) sound.channels[0][i] = std::sin(static_cast<float>(i));
  return std::make_shared<Sound>(std::move(sound));
}

bool is_finite(const MonoBlock& block) {
  return std::all_of(block.begin(), block.end(),
                     [](float sample) { return std::isfinite(sample); });
}

}  // namespace

void require(bool holds, const char* claim) {
  if (holds) return;
  std::fprintf(stderr, "not true: %s\n", claim);
  std::abort();
}

bool names_a_path(const Value& value) {
  return value.text.starts_with('/') || value.text.find("..") != std::string::npos ||
         std::any_of(value.items.begin(), value.items.end(), names_a_path) ||
         std::any_of(value.fields.begin(), value.fields.end(),
                     [](const Setting& field) { return names_a_path(field.value); });
}

void play_patch(const PatchSpec& patch) {
  const auto instrument =
      compile(patch, {.voices = 2, .memory_limit_bytes = 32U << 20U, .load_sound = any_sound});
  const RealtimeScope realtime;
  instrument->start({.id = NoteId{1}, .key = 21});
  instrument->start({.id = NoteId{2}, .key = 127});
  for (int block = 0; block < 6; ++block) {
    if (block == 2) instrument->set_macro(0, 1);
    if (block == 4) instrument->release_all();
    const StereoBlock& output = instrument->render_block({});
    require(is_finite(output.left) && is_finite(output.right), "a patch's output is finite");
  }
}

void play_events(std::span<const Event> events) {
  static const PatchSpec patch = built_in_patch().spec;
  Engine engine({});
  for (const int part : {0, 1}) {
    const auto listen = part == 0 ? PartSettings::Listen::all : PartSettings::Listen::mpe;
    engine.handle(hand_over(PartChange{part, PartSettings{listen, 0, false, false}}));
    engine.handle(hand_over(PatchChange{part, compile(patch, {.voices = 4}), 1}));
  }
  StereoBlock output;
  const auto play_block = [&](std::span<const Event> now) {
    engine.process({.frames = block_frames,
                    .events = now,
                    .output = {output.left.data(), output.right.data()}});
    require(is_finite(output.left) && is_finite(output.right), "the output is finite");
  };
  constexpr std::size_t events_per_block = 16;
  for (std::size_t next = 0; next < events.size(); next += events_per_block) {
    play_block(events.subspan(next, std::min(events_per_block, events.size() - next)));
  }
  engine.handle({.body = event::Panic{}});
  for (int block = 0; block < 20; ++block) play_block({});
  require(engine.status().voices == 0, "a panic ends every voice");
}

}  // namespace racksynth::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    racksynth::fuzz::try_input({reinterpret_cast<const char*>(bytes), size});
  } catch (const racksynth::InputError& error) {
    racksynth::fuzz::require(!error.reason().empty(), "a refusal gives its cause");
  }
  return 0;
}
