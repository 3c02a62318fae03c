#include "control/files/midi_map_file.hpp"

#include <algorithm>
#include <array>

#include "control/files/table_reader.hpp"
#include "control/files/toml.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

namespace fs = std::filesystem;

struct ControlKey {
  std::string_view key;
  int highest_number;  ///< 0 for a control that has no number, and is written `bend = true`.
};

/// In the order of MidiControl::Kind.
constexpr std::array<ControlKey, 5> control_keys{
    {{"cc", 119}, {"cc14", 31}, {"nrpn", 16383}, {"bend", 0}, {"pressure", 0}}};

MidiControl read_control(const TableReader& reader) {
  std::vector<MidiControl> given;
  for (std::size_t i = 0; i < control_keys.size(); ++i) {
    const auto [key, highest] = control_keys[i];
    const auto kind = static_cast<MidiControl::Kind>(i);
    if (highest == 0) {
      if (reader.boolean(key).value_or(false)) given.push_back({kind});
    } else if (const auto number = reader.integer(key, 0, highest)) {
      given.push_back({kind, static_cast<std::uint16_t>(*number)});
    }
  }
  if (given.size() != 1) {
    throw InputError(reader.where(),
                     "a control needs exactly one of cc, cc14, nrpn, bend and pressure");
  }
  return given.front();
}

/// Which modules exist depends on the patch, but the first name of an address does not.
std::string read_map_target(const Value& value) {
  std::string target = lower_case(as_text(value, "target"));
  std::replace(target.begin(), target.end(), '.', '/');
  const std::string first = target.substr(0, target.find('/', 1));
  const std::vector<std::string> known{
      "voice", "effect", "macro",      "volume",     "pan",    "mute",  "transpose", "gain",
      "mode",  "glide",  "glide_mode", "bend_range", "voices", "/part", "/master",   "/tempo"};
  if (std::find(known.begin(), known.end(), first) == known.end()) {
    throw InputError(value.where, unknown_name("target", first, known));
  }
  return target;
}

MapEntry read_map_entry(const Value& table) {
  const TableReader reader(table, {"cc", "cc14", "nrpn", "bend", "pressure", "channel", "target",
                                   "range", "mode", "patch"});
  MapEntry entry;
  entry.control = read_control(reader);
  if (const auto channel = reader.integer("channel", 1, 16)) entry.channel = *channel - 1;
  entry.mode = reader.choice<Binding::Mode>("mode", binding_mode_names()).value_or(entry.mode);
  entry.target = read_map_target(reader.require("target"));
  entry.patch = reader.text("patch").value_or("");
  if (const Value* range = reader.find("range")) {
    if (range->items.size() != 2) {
      throw InputError(range->where, "\"range\" must be a pair, such as [200, 6000]");
    }
    const auto end = [&](std::size_t i) {
      return static_cast<float>(as_number(range->items[i], "range", -1e9, 1e9));
    };
    entry.range = {end(0), end(1)};
  }
  return entry;
}

Value map_entry_value(const MapEntry& entry) {
  Value table = table_value();
  const auto [key, highest] = control_keys.at(static_cast<std::size_t>(entry.control.kind));
  set_field(table, key, highest == 0 ? boolean_value(true) : number_value(entry.control.number));
  if (entry.channel) set_field(table, "channel", number_value(*entry.channel + 1));
  set_field(table, "target", text_value(entry.target));
  if (entry.range) {
    set_field(table, "range",
              list_value({float_value(entry.range->first), float_value(entry.range->last)}));
  }
  set_field(table, "mode",
            text_value(binding_mode_names().at(static_cast<std::size_t>(entry.mode))));
  if (!entry.patch.empty()) set_field(table, "patch", text_value(entry.patch));
  return table;
}

std::optional<fs::path> map_file_in(const fs::path& folder, std::string_view name) {
  for (const fs::path& file : toml_files_in(folder)) {
    if (same_ignoring_case(file.stem().native(), name)) return file;
  }
  return std::nullopt;
}

/// A map that did not load is missing from what is about to replace it.
void keep_if_unreadable(const fs::path& file) {
  Value root;
  try {
    root = read_toml(file);
    midi_map_from(root);
  } catch (const InputError&) {
    const Value* format = find_field(root, "format");
    if (format != nullptr && format->number > 1) throw;
    fs::path kept = file;
    kept += ".broken";
    while (fs::exists(kept)) kept += "~";
    fs::rename(file, kept);
  }
}

}  // namespace

std::vector<std::string> binding_mode_names() {
  return {"absolute", "pickup", "toggle", "relative", "relative_offset", "relative_sign_bit"};
}

std::vector<MapEntry> midi_map_from(const Value& root) {
  check_format(root);
  const TableReader top(root, {"format", "description", "control"});
  std::vector<MapEntry> entries;
  for (const Value& table : top.items("control")) {
    if (entries.size() == MidiMap::max_bindings) {
      throw InputError(table.where, "there are more controls than the limit of " +
                                        std::to_string(MidiMap::max_bindings));
    }
    entries.push_back(read_map_entry(table));
  }
  return entries;
}

std::string midi_map_text(const std::vector<MapEntry>& entries) {
  Value root = table_value();
  set_field(root, "format", number_value(1));
  Value& controls = set_field(root, "control", list_value());
  for (const MapEntry& entry : entries) controls.items.push_back(map_entry_value(entry));
  return "# A MIDI map. Learning a control writes this file anew, without comments.\n" +
         toml_document(root, 1);
}

std::optional<fs::path> find_midi_map(const Library& library, std::string_view name) {
  for (const fs::path& folder : library.map_folders()) {
    if (auto file = map_file_in(folder, name)) return file;
  }
  return std::nullopt;
}

std::vector<MapEntry> load_midi_map(const Library& library, std::string_view name) {
  if (const auto file = find_midi_map(library, name)) return midi_map_from(read_toml(*file));
  return {};
}

void save_midi_map(const Library& library, std::string_view name,
                   const std::vector<MapEntry>& entries) {
  if (!is_library_name(name)) throw InputError({}, in_quotes(name) + " cannot name a MIDI map");
  const fs::path folder = library.map_folders().front();
  const std::optional<fs::path> existing = map_file_in(folder, name);
  if (existing) keep_if_unreadable(*existing);
  write_file(existing.value_or(folder / (std::string(name) + ".toml")), midi_map_text(entries));
}

bool is_midi_map_document(const Value& root) { return find_field(root, "control") != nullptr; }

}  // namespace racksynth
