#include "engine/tables/zones.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <tuple>

#include "engine/graph/setup.hpp"
#include "engine/key_name.hpp"

namespace racksynth {
namespace {

constexpr std::size_t max_zones = 512;

class ZoneReader {
 public:
  explicit ZoneReader(Setup& setup) : setup_(setup) {}

  /// `table` is empty for a sampler with one `file`.
  Zone read(const Value& table) {
    check_keys(table);
    const Value* file = inherited(table, "file");
    if (file == nullptr) throw InputError(table.where, "a zone needs a \"file\"");
    if (file->kind != Value::Kind::text) {
      throw InputError(file->where, "\"file\" must be a file's name in quotes");
    }
    auto& sound = sounds_[file->text];
    if (!sound) sound = setup_.load_sound(*file);

    Zone zone{.map = map_of(*sound, loop_of(table, *sound))};
    const Value* root = inherited(table, "root");
    const float root_key = root != nullptr ? key(*root) : sound->root_key.value_or(60);
    zone.root_period_frames =
        static_cast<float>(sound->rate / (440 * std::exp2((root_key - 69) / 12.0)));
    if (const Value* keys = own(table, "keys")) zone.keys = range(*keys, key);
    if (const Value* layer = own(table, "velocities")) zone.velocities = range(*layer, velocity);
    if (const Value* level = own(table, "level")) {
      zone.level = static_cast<float>(number(*level, 64, "a zone's \"level\" must be 0 to 64"));
    }
    return zone;
  }

 private:
  static void check_keys(const Value& table) {
    const std::vector<std::string> known = {"file", "keys",       "velocities", "root",
                                            "loop", "loop_start", "loop_end",   "level"};
    for (const Setting& field : table.fields) {
      if (std::find(known.begin(), known.end(), field.key) == known.end()) {
        throw InputError(field.where, unknown_name("zone setting", field.key, known));
      }
    }
  }

  static const Value* own(const Value& table, std::string_view name) {
    for (const Setting& field : table.fields) {
      if (field.key == name) return &field.value;
    }
    return nullptr;
  }

  /// The zone's own value, or else the sampler's.
  [[nodiscard]] const Value* inherited(const Value& table, std::string_view name) const {
    const Value* value = own(table, name);
    return value != nullptr ? value : setup_.data(setup_.param(name));
  }

  static double number(const Value& value, double most, const std::string& rule) {
    const bool valid = value.kind == Value::Kind::number && value.number >= 0;
    if (!valid || value.number > most) throw InputError(value.where, rule);
    return value.number;
  }

  static float key(const Value& value) {
    if (const auto named = key_from_name(value.text)) return static_cast<float>(*named);
    return static_cast<float>(number(value, 127, "a key must be 0 to 127, or a name like \"C4\""));
  }

  static float velocity(const Value& value) {
    return static_cast<float>(number(value, 127, "a velocity must be 0 to 127"));
  }

  /// One value, or the lowest and the highest.
  static Zone::Range range(const Value& value, float (*item)(const Value&)) {
    if (value.kind != Value::Kind::list) return {item(value), item(value)};
    if (value.items.size() != 2 || item(value.items[0]) > item(value.items[1])) {
      throw InputError(value.where, "a range must be [lowest, highest]");
    }
    return {item(value.items[0]), item(value.items[1])};
  }

  static std::size_t frame_at(const Value& seconds, const Sound& sound) {
    const std::size_t frames = sound.channels.front().size();
    const double length = static_cast<double>(frames) / sound.rate;
    // A length that was rounded up to the millisecond still means the end.
    const double time = number(seconds, length + 0.001,
                               "a loop point must be in seconds, from 0 to the sound's length of " +
                                   number_text(static_cast<float>(length)));
    return std::min(static_cast<std::size_t>(std::llround(time * sound.rate)), frames);
  }

  [[nodiscard]] std::optional<Sound::Loop> loop_of(const Value& table, const Sound& sound) const {
    const Value* wanted = inherited(table, "loop");
    const Value* start = inherited(table, "loop_start");
    const Value* end = inherited(table, "loop_end");
    if (wanted != nullptr && wanted->kind != Value::Kind::boolean) {
      throw InputError(wanted->where, "\"loop\" must be true or false");
    }
    if (wanted != nullptr && wanted->number == 0) return std::nullopt;
    if (wanted == nullptr && start == nullptr && end == nullptr) return sound.loop;

    Sound::Loop loop = sound.loop.value_or(Sound::Loop{0, sound.channels.front().size()});
    if (start != nullptr) loop.start = frame_at(*start, sound);
    if (end != nullptr) loop.end = frame_at(*end, sound);
    const Value* culprit = end != nullptr ? end : start;
    if (culprit != nullptr && loop.start >= loop.end) {
      throw InputError(culprit->where, "the loop must end after it starts");
    }
    return loop;
  }

  std::shared_ptr<const SampleMap> map_of(const Sound& sound,
                                          const std::optional<Sound::Loop>& loop) {
    const Sound::Loop span = loop.value_or(Sound::Loop{});
    auto& map = maps_[{&sound, span.start, span.end}];
    if (!map) {
      setup_.charge(SampleMap::bytes_for(sound));
      map = std::make_shared<const SampleMap>(sound, loop);
    }
    return map;
  }

  Setup& setup_;
  std::map<std::string, std::shared_ptr<const Sound>> sounds_;
  std::map<std::tuple<const Sound*, std::size_t, std::size_t>, std::shared_ptr<const SampleMap>>
      maps_;
};

}  // namespace

std::vector<ParamSpec> zone_params() {
  return {
      data_param("file", "A mono or stereo sound file, relative to the patch."),
      data_param("zones",
                 "A list of tables, each with a file and any of keys, velocities, root, loop, "
                 "loop_start, loop_end and level. A note plays the first that holds it."),
      data_param("root", "The key that plays the file at its own pitch: the file's, or else 60."),
      data_param("loop", "True or false. By default a file loops if it has loop points."),
      data_param("loop_start", "In seconds: the file's, or else 0."),
      data_param("loop_end", "In seconds: the file's, or else its end."),
  };
}

std::vector<Zone> read_zones(Setup& setup) {
  ZoneReader reader(setup);
  const Value* tables = setup.data(setup.param("zones"));
  if (tables == nullptr) {
    const ParamId file = setup.param("file");
    if (setup.data(file) == nullptr) setup.fail(file, "a sampler needs a \"file\" or \"zones\"");
    return {reader.read({})};
  }
  if (tables->items.empty() || tables->items.size() > max_zones) {
    throw InputError(tables->where,
                     "\"zones\" must be a list of 1 to " + std::to_string(max_zones) + " tables");
  }
  std::vector<Zone> zones;
  for (const Value& table : tables->items) {
    if (table.kind != Value::Kind::table) {
      throw InputError(table.where, "a zone must be a table, such as { file = \"low.wav\" }");
    }
    zones.push_back(reader.read(table));
  }
  return zones;
}

}  // namespace racksynth
