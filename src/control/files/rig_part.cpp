#include "control/files/rig_part.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "control/files/scala.hpp"
#include "engine/key_name.hpp"
#include "engine/target.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

int as_key(const Value& value, std::string_view what) {
  if (value.kind != Value::Kind::text) return as_integer(value, what, 0, 127);
  if (const auto key = key_from_name(value.text)) return *key;
  throw InputError(value.where, in_quotes(value.text) +
                                    " is not a key; they run from \"C-1\" (0) to \"G9\" (127)");
}

int as_velocity(const Value& value, std::string_view what) {
  return std::max(as_integer(value, what, 0, 127), 1);
}

std::pair<int, int> as_bounds(const Value& value, std::string_view what,
                              int (*as_bound)(const Value&, std::string_view)) {
  if (value.items.size() != 2) {
    throw InputError(value.where, in_quotes(what) + " must be a pair: [lowest, highest]");
  }
  const int lowest = as_bound(value.items[0], what);
  const int highest = as_bound(value.items[1], what);
  if (lowest > highest)
    throw InputError(value.where, in_quotes(what) + " must give the lowest first");
  return {lowest, highest};
}

void read_channel(const Value& channel, PartSettings& settings) {
  if (channel.kind != Value::Kind::text) {
    settings.listen = PartSettings::Listen::channel;
    settings.channel = as_integer(channel, "channel", 1, 16) - 1;
  } else if (same_ignoring_case(channel.text, "mpe")) {
    settings.listen = PartSettings::Listen::mpe;
  } else if (!same_ignoring_case(channel.text, "all")) {
    throw InputError(channel.where, R"("channel" must be a number from 1 to 16, "all" or "mpe", )"
                                    "not the text " +
                                        in_quotes(channel.text));
  }
}

CvSettings read_cv(const Value& table) {
  const TableReader reader(table, {"mode", "trigger", "pitch", "threshold", "scale", "base_key",
                                   "quantize", "velocity", "length", "pulses_per_beat"});
  CvSettings cv;
  const auto read_float = [&](std::string_view key, double min, double max, float& value) {
    value = static_cast<float>(reader.number(key, min, max).value_or(value));
  };
  using Input = CvSettings::Input;
  cv.mode = reader.choice<CvSettings::Mode>("mode", {"off", "gate", "clock"})
                .value_or(CvSettings::Mode::gate);
  cv.trigger = reader.choice<Input>("trigger", {"left", "right"}).value_or(cv.trigger);
  cv.pitch = cv.trigger == Input::left ? Input::right : Input::left;
  if (const auto pitch = reader.choice("pitch", {"left", "right", "none"})) {
    cv.pitch = *pitch < 2 ? std::optional(static_cast<Input>(*pitch)) : std::nullopt;
  }
  read_float("threshold", 0.001, 1, cv.threshold);
  read_float("scale", -100, 100, cv.octaves_per_unit);
  read_float("length", 0.001, 60, cv.note_seconds);
  if (const Value* key = reader.find("base_key")) {
    cv.base_key = key->kind == Value::Kind::text
                      ? static_cast<float>(as_key(*key, "base_key"))
                      : static_cast<float>(as_number(*key, "base_key", 0, 127));
  }
  if (const auto velocity = reader.integer("velocity", 1, 127)) {
    cv.velocity = static_cast<float>(*velocity) / 127;
  }
  cv.quantize = reader.boolean("quantize").value_or(cv.quantize);
  cv.pulses_per_beat = reader.integer("pulses_per_beat", 0, 96).value_or(cv.pulses_per_beat);
  return cv;
}

/// A file that cannot be read is blamed on the rig's line, and a fault inside it on its own.
template <class Parse>
auto read_tuning_file(const Value& name, std::string_view what, Paths& dependencies, Parse parse) {
  as_text(name, what);
  const std::filesystem::path file = path_named_by(name);
  dependencies.push_back(file);
  std::string text;
  try {
    text = read_text(file);
  } catch (const InputError& error) {
    throw InputError(name.where, error.what());
  }
  return parse(text, file.string());
}

Tuning read_tuning(const TableReader& part, Paths& dependencies) {
  const Value* scale = part.find("scale");
  const Value* keymap = part.find("keymap");
  if (scale == nullptr && keymap == nullptr) return {};
  const Scale degrees = scale != nullptr
                            ? read_tuning_file(*scale, "scale", dependencies, parse_scale)
                            : equal_tempered_scale();
  if (keymap == nullptr) return make_tuning(degrees);
  return make_tuning(degrees,
                     read_tuning_file(*keymap, "keymap", dependencies, parse_keyboard_map));
}

PartSettings read_part_settings(const TableReader& part) {
  PartSettings settings;
  if (const Value* channel = part.find("channel")) read_channel(*channel, settings);
  if (const Value* keys = part.find("keys")) {
    std::tie(settings.lowest_key, settings.highest_key) = as_bounds(*keys, "keys", as_key);
  }
  if (const Value* velocities = part.find("velocities")) {
    std::tie(settings.lowest_velocity, settings.highest_velocity) =
        as_bounds(*velocities, "velocities", as_velocity);
  }
  settings.program_changes = part.boolean("program_changes").value_or(true);
  settings.transpose = part.integer("transpose", -max_transpose, max_transpose).value_or(0);
  settings.volume = static_cast<float>(part.number("volume", 0, max_volume).value_or(1));
  settings.pan = static_cast<float>(part.number("pan", -1, 1).value_or(0));
  settings.mute = part.boolean("mute").value_or(false);

  enum class Outputs : std::uint8_t { main, own, both };
  const auto outputs =
      part.choice<Outputs>("outputs", {"main", "own", "both"}).value_or(Outputs::main);
  settings.own_outputs = outputs != Outputs::main;
  settings.in_main_mix = outputs != Outputs::own;
  if (const Value* cv = part.find("cv")) settings.cv = read_cv(*cv);
  return settings;
}

}  // namespace

RigPart read_part(const Value& table, const PartDefaults& defaults, Paths& dependencies) {
  const TableReader reader(table, {"patch", "name", "channel", "device", "keys", "velocities",
                                   "transpose", "volume", "pan", "mute", "voices", "outputs",
                                   "scale", "keymap", "map", "set_list", "program_changes", "cv"});
  RigPart part;
  part.name = reader.text("name").value_or("");
  part.set_list = reader.find("set_list") != nullptr ? read_set_list(reader) : defaults.set_list;
  if (const Value* patch = reader.find("patch")) {
    part.patch = {as_text(*patch, "patch"), patch->where};
  } else if (!part.set_list.empty()) {
    part.patch = part.set_list.front();
  }
  part.voices = reader.integer("voices", 1, max_voices).value_or(0);
  part.device = reader.text("device").value_or("");
  part.map = read_map_name(reader, part.map);
  part.settings = read_part_settings(reader);
  part.settings.names_device = !part.device.empty();
  part.settings.tuning = read_tuning(reader, dependencies);
  part.settings.tuning.move_reference(defaults.reference_hz);
  return part;
}

std::vector<RigPatch> read_set_list(const TableReader& table) {
  std::vector<RigPatch> patches;
  for (const Value& item : table.items("set_list")) {
    patches.push_back({as_text(item, "set_list"), item.where});
  }
  return patches;
}

std::string read_map_name(const TableReader& table, const std::string& otherwise) {
  const Value* name = table.find("map");
  if (name == nullptr) return otherwise;
  if (!is_library_name(as_text(*name, "map")) || lower_case(name->text).ends_with(".toml")) {
    throw InputError(name->where, R"("map" is a name, not a file: "knobs" for maps/knobs.toml)");
  }
  return name->text;
}

}  // namespace racksynth
