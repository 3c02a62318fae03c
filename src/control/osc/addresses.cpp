#include "control/osc/addresses.hpp"

#include <algorithm>
#include <cmath>

#include "engine/midi/numbers.hpp"
#include "engine/voice/instrument.hpp"

namespace racksynth {
namespace {

using MethodKind = OscMethod::Kind;
using TargetKind = Target::Kind;

std::shared_ptr<const ParamSpec> shared_spec(ParamSpec spec) {
  return std::make_shared<const ParamSpec>(std::move(spec));
}

/// Adds the value `spec.name` directly under its part.
void add_part_value(BranchBuilder& builder, int part, TargetKind kind, ParamSpec spec,
                    float initial) {
  const std::string name = spec.name;
  builder.add_value(part_address(part) + "/" + name, name, target_of(kind, part),
                    shared_spec(std::move(spec)), initial);
}

void add_knobs(BranchBuilder& builder, int part, const Instrument& instrument) {
  const std::shared_ptr<const PatchInfo>& info = instrument.info();
  const std::string prefix = part_address(part) + "/";
  for (const ModuleInfo& module : info->modules) {
    if (module.knobs.empty()) continue;
    builder.describe(prefix + (module.scope == Scope::voice ? "voice/" : "effect/") + module.name,
                     module.descriptor->summary);
  }
  for (std::size_t i = 0; i < info->knobs.size(); ++i) {
    const KnobInfo& knob = info->knobs[i];
    const auto id = static_cast<KnobId>(i);
    std::string address = prefix + knob.path;
    std::replace(address.begin(), address.end(), '.', '/');
    OscMethod& method = builder.add_value(address, knob.path, knob_target(part, id, any_generation),
                                          {info, knob.spec}, instrument.knob(id));
    method.needs_rebuild = knob.needs_rebuild;
  }
}

void add_macros(BranchBuilder& builder, int part, const Instrument& instrument) {
  for (int i = 0; i < macro_count; ++i) {
    const std::string& name = instrument.info()->macros[static_cast<std::size_t>(i)].name;
    const std::string number = std::to_string(i + 1);
    const float initial = instrument.macro(i);
    builder.add_value(part_address(part) + "/macro/" + number, "macro." + number,
                      target_of(TargetKind::macro, part, static_cast<std::uint32_t>(i)),
                      shared_spec({.name = number, .initial = initial, .help = name}), initial);
    builder.add(part_address(part) + "/macro_name/" + number, MethodKind::label, Access::read, "s",
                "What the patch calls this macro", name);
  }
}

void add_playing_style(BranchBuilder& builder, int part, const Instrument& instrument) {
  const PatchHeader& header = instrument.info()->header;
  add_part_value(builder, part, TargetKind::gain,
                 {"gain", ParamKind::number, Unit::gain, 0, max_patch_gain, 1, Taper::cubic,
                  "The patch's own level"},
                 header.gain);
  add_part_value(builder, part, TargetKind::voices,
                 {"voices", ParamKind::integer, Unit::none, 1, max_voices, 16, Taper::exponential,
                  "The most notes that sound at once"},
                 static_cast<float>(instrument.voice_capacity()));
  add_part_value(builder, part, TargetKind::mode,
                 choice_param("mode", {"poly", "mono", "legato"}, "How keys share the voices"),
                 static_cast<float>(header.mode));
  add_part_value(builder, part, TargetKind::glide,
                 {"glide", ParamKind::number, Unit::seconds, 0, max_glide_seconds, 0, Taper::cubic,
                  "The time from one key's pitch to the next"},
                 header.glide_seconds);
  add_part_value(builder, part, TargetKind::glide_mode,
                 choice_param("glide_mode", {"always", "overlap"}, "Between which keys to glide"),
                 static_cast<float>(header.glide_mode));
  add_part_value(builder, part, TargetKind::bend_range,
                 {"bend_range", ParamKind::number, Unit::semitones, 0, max_bend_range, 2,
                  Taper::linear, "The reach of the pitch wheel"},
                 header.bend_range);
}

void add_volume(BranchBuilder& builder, int part, float initial) {
  add_part_value(
      builder, part, TargetKind::volume,
      {"volume", ParamKind::number, Unit::gain, 0, max_volume, 1, Taper::cubic, "Output level"},
      initial);
}

void add_mixer(BranchBuilder& builder, int part, const PartSettings& settings) {
  add_volume(builder, part, settings.volume);
  add_part_value(builder, part, TargetKind::pan,
                 {.name = "pan", .min = -1, .help = "From left to right"}, settings.pan);
  add_part_value(builder, part, TargetKind::mute, toggle_param("mute", false, "Silences the part"),
                 settings.mute ? 1 : 0);
  add_part_value(builder, part, TargetKind::transpose,
                 {"transpose", ParamKind::integer, Unit::semitones, -max_transpose, max_transpose,
                  0, Taper::linear, "Keys added to every note"},
                 static_cast<float>(settings.transpose));
}

void add_patch_actions(BranchBuilder& builder, const std::string& part) {
  builder.add(part + "/program", MethodKind::program, Access::write, "i",
              "Selects a patch as a MIDI program change does, counting from 0");
  builder.add(part + "/next", MethodKind::step, Access::write, "", "The next patch").number = 1;
  builder.add(part + "/previous", MethodKind::step, Access::write, "", "The previous patch")
      .number = -1;
  builder.add(part + "/save", MethodKind::save, Access::write, "s",
              "Saves the patch with its edits under this name");
  builder.add(part + "/revert", MethodKind::revert, Access::write, "", "Undoes the patch's edits");
}

void add_keyboard(BranchBuilder& builder, const std::string& part) {
  builder.add(part + "/note", MethodKind::note, Access::write, "ff",
              "Key, velocity (0 ends the note) and optionally seconds");
  builder.add_ranged(part + "/bend", MethodKind::bend, Access::read_write,
                     shared_spec({.name = "bend", .min = -1, .help = "The pitch wheel"}));
  builder.add(part + "/cc", MethodKind::cc, Access::write, "if",
              "A MIDI controller's number, and its value from 0 to 127");
  const auto velocity = shared_spec({.name = "velocity", .help = "Velocity; 0 ends the note"});
  for (int key = 0; key < midi_keys; ++key) {
    builder
        .add_ranged(part + "/key/" + std::to_string(key), MethodKind::key, Access::write, velocity)
        .number = key;
  }
}

template <auto Count>
OscArgument counted(const Status& status) {
  return static_cast<std::int64_t>(status.*Count);
}

OscArgument load_reading(const Status& status) {
  return std::round(double{status.load} * 1000) / 1000;
}

OscArgument midi_reading(const Status& status) {
  std::string names;
  for (const std::string& name : status.midi_devices) names += (names.empty() ? "" : ", ") + name;
  return names;
}

OscArgument error_reading(const Status& status) { return status.error; }

}  // namespace

Branch patch_branch(int part, const std::string& patch_name, const Instrument& instrument) {
  BranchBuilder builder(part);
  add_knobs(builder, part, instrument);
  if (part != master_part) {
    add_macros(builder, part, instrument);
    add_playing_style(builder, part, instrument);
    builder.add(part_address(part) + "/title", MethodKind::label, Access::read, "s",
                "What the patch calls itself", instrument.info()->header.name);
  }
  Branch branch = builder.finish();
  branch.info = instrument.info();
  branch.patch_name = patch_name;
  return branch;
}

Branch mixer_branch(int part, const Rig& rig) {
  BranchBuilder builder(part);
  if (part == master_part) {
    add_volume(builder, part, rig.master_volume);
    builder.add_value("/tempo", "tempo", target_of(TargetKind::tempo, part),
                      shared_spec({"tempo", ParamKind::number, Unit::none, min_tempo, max_tempo,
                                   120, Taper::exponential, "Beats a minute"}),
                      rig.tempo);
  } else {
    const RigPart& rig_part = rig.parts[static_cast<std::size_t>(part)];
    const std::string address = part_address(part);
    builder.describe(address, rig_part.name);
    builder.add(address + "/patch", MethodKind::patch, Access::read_write, "s",
                "The patch, by its name in the library", std::string());
    add_patch_actions(builder, address);
    add_mixer(builder, part, rig_part.settings);
    add_keyboard(builder, address);
  }
  return builder.finish();
}

Branch daemon_branch() {
  BranchBuilder builder(master_part);
  builder.add("/panic", MethodKind::panic, Access::write, "", "Silences everything");
  builder.add("/reload", MethodKind::reload, Access::write, "",
              "Reads the rig, patches and maps again");
  builder.add("/learn", MethodKind::learn, Access::read_write, "s",
              "Binds the next MIDI control that moves to this address", std::string());
  builder.add("/unlearn", MethodKind::unlearn, Access::write, "s",
              "Forgets the MIDI controls of this address");
  builder.add("/subscribe", MethodKind::subscribe, Access::write, "i",
              "Sends every value, then every change, optionally to another port");
  builder.add("/unsubscribe", MethodKind::unsubscribe, Access::write, "", "Ends a subscription");
  builder.add("/status", MethodKind::status, Access::read, "s", "Everything below, as JSON");
  int number = 0;
  for (const StatusReading& reading : status_readings()) {
    OscArgument shown = reading.read({});
    const char* type = std::holds_alternative<std::string>(shown) ? "s"
                       : std::holds_alternative<double>(shown)    ? "f"
                                                                  : "i";
    builder
        .add(std::string("/status/") + reading.name, MethodKind::reading, Access::read, type,
             reading.description, std::move(shown))
        .number = number++;
  }
  builder.describe("/norm", "Every value again, from 0 to 1 along its taper");
  return builder.finish();
}

std::span<const StatusReading> status_readings() {
  static constexpr StatusReading readings[] = {
      {"voices", "Voices that are sounding", counted<&Status::voices>},
      {"load", "The share of a period that a cycle takes", load_reading},
      {"late", "Cycles that took longer than their period", counted<&Status::late>},
      {"xruns", "Dropouts that JACK reported", counted<&Status::xruns>},
      {"shed", "Voices given up to stay on time", counted<&Status::shed>},
      {"dropped", "Events that found no room", counted<&Status::dropped>},
      {"cycles", "Periods played", counted<&Status::cycles>, false},
      {"jack", "1 while the JACK server is there", counted<&Status::jack_connected>},
      {"midi", "The MIDI devices that are connected", midi_reading},
      {"error", "Why a file could not be loaded", error_reading},
  };
  return readings;
}

}  // namespace racksynth
