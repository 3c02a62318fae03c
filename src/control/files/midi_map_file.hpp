// MIDI maps as they are stored: by name, so that they outlast a patch and parts can share them.
// Any thread but the audio thread. Reading throws InputError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "control/files/library.hpp"
#include "engine/midi/midi_map.hpp"

namespace racksynth {

struct MapEntry {
  struct Range {
    float first = 0;  ///< In the target's unit, with the control at its lowest.
    float last = 1;

    bool operator==(const Range&) const = default;
  };

  MidiControl control;
  std::optional<std::uint8_t> channel;  ///< As in Binding: from 0.
  Binding::Mode mode = Binding::Mode::absolute;
  /// An OSC address in lower case. With no leading slash it is within the part that uses the map:
  /// "voice/filter/cutoff", "macro/1", "volume"; but "/master/volume", "/tempo".
  std::string target;
  std::optional<Range> range;  ///< With none, the target's whole range.
  std::string patch;           ///< Applies only while this patch plays; empty for any.

  bool operator==(const MapEntry&) const = default;
};

/// In the order of Binding::Mode.
std::vector<std::string> binding_mode_names();

std::vector<MapEntry> midi_map_from(const Value& root);

std::string midi_map_text(const std::vector<MapEntry>& entries);

/// The file of the map `name`, in any letter case, in the first of Library::map_folders that has
/// it. So what was learned hides the user's own map that it started from.
std::optional<std::filesystem::path> find_midi_map(const Library& library, std::string_view name);

/// Empty if there is no such map yet.
std::vector<MapEntry> load_midi_map(const Library& library, std::string_view name);

/// Writes the map into the state folder. A file there that cannot be read is first kept as
/// NAME.toml.broken, except that one of a newer format is left alone, with an InputError.
/// Throws std::system_error if the disk refuses.
void save_midi_map(const Library& library, std::string_view name,
                   const std::vector<MapEntry>& entries);

/// Whether a TOML document is a MIDI map.
bool is_midi_map_document(const Value& root);

}  // namespace racksynth
