// The rig file: the parts, what they listen to, and how the daemon meets the outside world.
// Any thread but the audio thread. Reading throws InputError.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "control/files/library.hpp"
#include "engine/play/part_settings.hpp"
#include "io/net/address.hpp"

namespace racksynth {

struct RigNetwork {
  IpAddress listen = IpAddress::loopback();
  int osc_port = 9000;
  int http_port = 9080;
  /// As AllowList takes it: with none, loopback and the networks that this host is on.
  std::optional<std::vector<IpNetwork>> allow;
  /// For UDP, which has no password. The same as `allow` unless the file sets it apart.
  std::optional<std::vector<IpNetwork>> osc_allow;
  std::string password;            ///< Of the panel; empty for none.
  std::vector<std::string> hosts;  ///< Further names of this host, in lower case.
  std::vector<Endpoint> feedback;  ///< Subscribed for good.
};

struct RigAudio {
  std::optional<std::string> jack_server;
  bool connect_outputs = true;
  bool connect_inputs = false;  ///< In a file, the default is whether a part is played by CV.
  std::optional<int> threads;   ///< With none, what suits the host.
  bool shedding = true;
  std::size_t memory_limit_bytes = std::size_t{256} << 20U;  ///< For each patch.
};

/// A library name or a file, for Library::load_name_or_file.
struct RigPatch {
  std::string name{default_patch_name};
  Location where;
};

struct RigPart {
  std::string name;  ///< A label; may be empty.
  RigPatch patch;
  int voices = 0;                  ///< In place of each patch's own count, unless 0.
  std::string device;              ///< A pattern, as in Rig::midi_connect. Empty for any.
  std::string map = "default";     ///< Its MIDI map: a library name.
  std::vector<RigPatch> set_list;  ///< Its own or else the rig's. Empty for the library's order.
  PartSettings settings;           ///< With the scale and the reference pitch applied.
};

/// As constructed, what plays when there is no rig file.
struct Rig {
  std::filesystem::path file;  ///< Absolute, or empty.
  Paths dependencies;          ///< `file`, its scales, and what the master effects use.
  Paths library;               ///< For Library: the folders that it names, then its own.

  RigNetwork network;
  RigAudio audio;
  /// MIDI devices to connect: parts of names, in any letter case, where "*" matches anything.
  std::vector<std::string> midi_connect{"*"};
  std::vector<std::string> midi_ignore;  ///< Wins over `midi_connect`.

  float master_volume = 1;
  float tempo = 120;
  std::string master_map = "master";  ///< The MIDI map of the master's values.
  std::optional<LoadedPatch> master_effects;
  std::vector<RigPart> parts{RigPart{}};  ///< 1 to max_parts.
};

/// Reads the scales and master effects too, but no patch: see rig_loader.hpp.
Rig read_rig(const std::filesystem::path& file);

/// The same for UTF-8 text that stands for `file`, which need not exist.
Rig parse_rig(std::string_view text, const std::filesystem::path& file);

/// Whether a TOML document is a rig, and not a patch.
bool is_rig_document(const Value& root);

}  // namespace racksynth
