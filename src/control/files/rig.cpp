#include "control/files/rig.hpp"

#include <algorithm>
#include <tuple>

#include "control/files/rig_part.hpp"
#include "control/files/table_reader.hpp"
#include "control/files/toml.hpp"
#include "engine/target.hpp"
#include "engine/voice/instrument.hpp"

namespace racksynth {
namespace {

constexpr std::size_t max_feedback_targets = 16;

/// `Address` is anything in io/net/address.hpp.
template <class Address>
Address as_address(const Value& value, std::string_view what, const std::string& example) {
  if (const auto address = Address::parse(as_text(value, what))) return *address;
  throw InputError(value.where, in_quotes(what) + " needs an address such as " +
                                    in_quotes(example) + ", not " + in_quotes(value.text));
}

std::optional<std::vector<IpNetwork>> read_allow_list(const TableReader& table,
                                                      std::string_view key) {
  if (table.find(key) == nullptr) return std::nullopt;
  std::vector<IpNetwork> networks;
  for (const Value& item : table.items(key)) {
    networks.push_back(as_address<IpNetwork>(item, key, "192.168.1.0/24"));
  }
  return networks;
}

void read_network(const Value& table, RigNetwork& network) {
  const TableReader reader(table, {"listen", "osc_port", "http_port", "allow", "osc_allow",
                                   "password", "hosts", "feedback"});
  if (const Value* listen = reader.find("listen")) {
    network.listen = as_address<IpAddress>(*listen, "listen", "0.0.0.0");
  }
  network.osc_port = reader.integer("osc_port", 1, 65535).value_or(network.osc_port);
  network.http_port = reader.integer("http_port", 1, 65535).value_or(network.http_port);
  network.allow = read_allow_list(reader, "allow");
  network.osc_allow = read_allow_list(reader, "osc_allow");
  if (!network.osc_allow) network.osc_allow = network.allow;
  if (const Value* password = reader.find("password")) {
    // Not as_text, whose complaint would put the password in the log.
    if (password->kind != Value::Kind::text) {
      throw InputError(password->where, "\"password\" must be text in quotes");
    }
    network.password = password->text;
  }
  for (const Value& host : reader.items("hosts")) {
    network.hosts.push_back(lower_case(as_text(host, "hosts")));
  }
  for (const Value& target : reader.items("feedback")) {
    if (network.feedback.size() == max_feedback_targets) {
      throw InputError(target.where, "there are more feedback targets than the limit of " +
                                         std::to_string(max_feedback_targets));
    }
    network.feedback.push_back(as_address<Endpoint>(target, "feedback", "192.168.1.20:9001"));
  }
}

void read_audio(const Value& table, RigAudio& audio) {
  const TableReader reader(table, {"jack_server", "connect_outputs", "connect_inputs", "threads",
                                   "shedding", "memory_limit_mib"});
  audio.jack_server = reader.text("jack_server");
  audio.connect_outputs = reader.boolean("connect_outputs").value_or(audio.connect_outputs);
  audio.connect_inputs = reader.boolean("connect_inputs").value_or(audio.connect_inputs);
  audio.threads = reader.integer("threads", 1, Instrument::max_threads);
  audio.shedding = reader.boolean("shedding").value_or(audio.shedding);
  if (const auto mebibytes = reader.integer("memory_limit_mib", 1, 65536)) {
    audio.memory_limit_bytes = static_cast<std::size_t>(*mebibytes) << 20U;
  }
}

void read_parts(const TableReader& top, Rig& rig) {
  PartDefaults defaults{.set_list = read_set_list(top)};
  if (const Value* tuning = top.find("tuning")) {
    defaults.reference_hz =
        TableReader(*tuning, {"reference"}).number("reference", 220, 880).value_or(440);
  }
  rig.parts.clear();
  for (const Value& table : top.items("part")) {
    if (rig.parts.size() == max_parts) {
      throw InputError(table.where,
                       "there are more parts than the limit of " + std::to_string(max_parts));
    }
    rig.parts.push_back(read_part(table, defaults, rig.dependencies));
  }
  if (rig.parts.empty()) rig.parts.push_back(read_part(table_value(), defaults, rig.dependencies));
}

void read_master_effects(const Value& root, Rig& rig) {
  LoadedPatch effects{.name = "master", .file = rig.file};
  read_graph(root, Library(default_state_dir(), rig.library).module_folders(), effects);
  PatchSpec& spec = effects.spec;
  if (const Value* out = find_field(root, "out")) spec.out = read_sources(*out, "out");
  if (spec.modules.empty() && spec.out.empty() && spec.macros.empty()) return;
  if (spec.out.empty() && !spec.modules.empty()) {
    spec.out = {{spec.modules.back().name, spec.modules.back().where}};
  }
  spec.where = root.where;
  spec.header = {.name = "Master", .voices = 1};
  spec.bus_name = "parts";
  rig.dependencies.insert(rig.dependencies.end(), effects.dependencies.begin(),
                          effects.dependencies.end());
  rig.master_effects = std::move(effects);
}

Rig rig_from(const Value& root) {
  check_format(root);
  const TableReader top(
      root, {"format", "name", "description", "library", "set_list", "tempo", "out", "network",
             "midi", "audio", "tuning", "master", "effect", "macro", "part"});
  Rig rig;
  rig.file = full_path(root.where.file);
  rig.dependencies = {rig.file};
  // For whoever reads the file.
  std::ignore = top.text("name");
  std::ignore = top.text("description");
  for (const Value& folder : top.items("library")) {
    as_text(folder, "library");
    rig.library.push_back(path_named_by(folder));
  }
  rig.library.push_back(rig.file.parent_path());
  rig.tempo = static_cast<float>(top.number("tempo", min_tempo, max_tempo).value_or(rig.tempo));

  read_parts(top, rig);
  rig.audio.connect_inputs = std::any_of(
      rig.parts.begin(), rig.parts.end(),
      [](const RigPart& part) { return part.settings.cv.mode != CvSettings::Mode::off; });
  if (const Value* audio = top.find("audio")) read_audio(*audio, rig.audio);
  if (const Value* network = top.find("network")) read_network(*network, rig.network);
  if (const Value* midi = top.find("midi")) {
    const TableReader reader(*midi, {"connect", "ignore"});
    rig.midi_connect = reader.texts("connect").value_or(rig.midi_connect);
    rig.midi_ignore = reader.texts("ignore").value_or(rig.midi_ignore);
  }
  if (const Value* master = top.find("master")) {
    const TableReader reader(*master, {"volume", "map"});
    rig.master_volume = static_cast<float>(reader.number("volume", 0, max_volume).value_or(1));
    rig.master_map = read_map_name(reader, rig.master_map);
  }
  read_master_effects(root, rig);
  return rig;
}

}  // namespace

Rig read_rig(const std::filesystem::path& file) { return rig_from(read_toml(file)); }

Rig parse_rig(std::string_view text, const std::filesystem::path& file) {
  return rig_from(parse_toml(text, file));
}

bool is_rig_document(const Value& root) {
  const auto has_any = [&](std::initializer_list<std::string_view> keys) {
    return std::any_of(keys.begin(), keys.end(),
                       [&](std::string_view key) { return find_field(root, key) != nullptr; });
  };
  if (has_any({"voice", "voice_out"})) return false;
  if (has_any({"part", "parts", "network", "midi", "audio", "tuning", "master", "set_list", "tempo",
               "library"})) {
    return true;
  }
  // Only effects are left to tell by: a rig's are fed by "parts".
  const Value* effects = find_field(root, "effect");
  return effects != nullptr &&
         lower_case(toml_value(*effects)).find("\"parts") != std::string::npos;
}

}  // namespace racksynth
