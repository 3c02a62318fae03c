#include "control/daemon/midi_maps.hpp"

#include <algorithm>
#include <set>
#include <tuple>

#include "engine/handover.hpp"
#include "io/log.hpp"

namespace racksynth {
namespace {

/// The value that `entry` moves in the map of `part`, if there is one now.
OscMethod* resolve_entry(HubState& hub, const MapEntry& entry, int part) {
  const bool absolute = entry.target.starts_with('/');
  const NodePtr node =
      find_node(hub.tree.root(), absolute ? entry.target : part_address(part) + "/" + entry.target);
  if (!node || !node->method || node->method->kind != OscMethod::Kind::value) return nullptr;
  const std::string& playing = hub.tree.patch(node->method->part).patch_name;
  return entry.patch.empty() || same_ignoring_case(entry.patch, playing) ? node->method.get()
                                                                         : nullptr;
}

Binding binding_of(const MapEntry& entry, const OscMethod& method) {
  const ParamSpec& spec = *method.spec;
  const MapEntry::Range range = entry.range.value_or(MapEntry::Range{spec.min, spec.max});
  return {entry.control,
          entry.channel,
          entry.mode,
          method.target,
          spec.constrain(range.first),
          spec.constrain(range.last),
          spec.taper};
}

bool listens_on(const RigPart& part, int channel) {
  return part.settings.listen != PartSettings::Listen::channel || part.settings.channel == channel;
}

}  // namespace

std::string control_text(const MapEntry& entry) {
  constexpr const char* names[] = {"CC", "14-bit CC", "NRPN", "pitch bend", "pressure"};
  std::string text = names[static_cast<std::size_t>(entry.control.kind)];
  if (entry.control.kind < MidiControl::Kind::bend)
    text += " " + std::to_string(entry.control.number);
  if (entry.channel) text += ", channel " + std::to_string(*entry.channel + 1);
  return text;
}

std::vector<int> MidiMaps::users() const {
  std::vector<int> parts;
  for (int part = 0; part < context_.part_count(); ++part) parts.push_back(part);
  parts.push_back(master_part);
  return parts;
}

std::string MidiMaps::map_name(int part) const {
  return lower_case(part == master_part ? context_.rig().master_map : context_.rig_part(part).map);
}

void MidiMaps::load() {
  std::set<std::string> names;
  for (const int part : users()) names.insert(map_name(part));
  context_.hub.lock()->clear_fault("/learn");
  for (const std::string& name : names) {
    Map& map = maps_[name];
    if (map.revision != map.saved_revision) continue;
    try {
      map.entries = load_midi_map(context_.library(), name);
    } catch (const InputError& error) {
      log::error("MIDI map: {}", error.what());
      context_.hub.lock()->report_fault("/learn", error.what());
    }
  }
  bind();
}

void MidiMaps::bind() {
  const Hub::Locked hub = context_.hub.lock();
  MidiMap resolved;
  hub->bindings.clear();
  // An entry with a whole address is met once for each part that shares its map.
  std::set<std::pair<const MapEntry*, const OscMethod*>> seen;
  for (const int part : users()) {
    for (const MapEntry& entry : maps_[map_name(part)].entries) {
      const OscMethod* method = resolve_entry(*hub, entry, part);
      if (method == nullptr || resolved.bindings.size() == MidiMap::max_bindings) continue;
      if (!seen.emplace(&entry, method).second) continue;
      resolved.bindings.push_back(binding_of(entry, *method));
      hub->bindings.push_back({method->node.lock()->address, control_text(entry)});
    }
  }
  hub->engine.send(hand_over(std::move(resolved)));
  if (hub->learning && !find_node(hub->tree.root(), hub->learning->address)) hub->set_learning({});
}

MapEntry MidiMaps::entry_for(const OscMethod& method, const LearnRequest& request,
                             const notice::Learned& learned) const {
  MapEntry entry{learned.control, learned.channel, request.mode, lower_case(request.address),
                 request.range};
  if (method.part == master_part) return entry;
  const RigPart& own = context_.rig_part(method.part);
  if (!listens_on(own, learned.channel) || own.settings.names_device) return entry;
  // The halves of a split hear the same knob. Unless the rig asks them to share a map, they do not
  // both follow it.
  for (int part = 0; part < context_.part_count(); ++part) {
    const bool shares_by_default = own.map == RigPart().map && map_name(part) == own.map;
    if (part != method.part && shares_by_default &&
        listens_on(context_.rig_part(part), learned.channel)) {
      return entry;
    }
  }
  entry.channel.reset();
  entry.target.erase(0, part_address(method.part).size() + 1);
  return entry;
}

template <class Predicate>
void MidiMaps::remove_entries(HubState& hub, Predicate matches) {
  for (const int part : users()) {
    Map& map = maps_[map_name(part)];
    map.revision += std::erase_if(map.entries, [&](const MapEntry& entry) {
      const OscMethod* method = resolve_entry(hub, entry, part);
      return method != nullptr && matches(entry, *method);
    });
  }
}

void MidiMaps::learn(const notice::Learned& learned) {
  {
    const Hub::Locked hub = context_.hub.lock();
    if (!hub->learning) return;
    const LearnRequest request = *hub->learning;
    hub->set_learning({});
    const NodePtr node = find_node(hub->tree.root(), request.address);
    if (!node || !node->method) return;
    const OscMethod& method = *node->method;
    const MapEntry entry = entry_for(method, request, learned);

    // The value leaves its old control, and the control whatever else it moves now.
    remove_entries(*hub, [&](const MapEntry& other, const OscMethod& moved) {
      const bool hears = other.channel
                             ? *other.channel == learned.channel
                             : moved.part == master_part ||
                                   listens_on(context_.rig_part(moved.part), learned.channel);
      return &moved == &method || (other.control == learned.control && hears);
    });
    Map& map = maps_[map_name(method.part)];
    if (map.entries.size() == MidiMap::max_bindings) map.entries.erase(map.entries.begin());
    map.entries.push_back(entry);
    ++map.revision;
    log::info("learned: {} moves {}", control_text(entry), request.address);
  }
  bind();
  save_unsaved();
}

void MidiMaps::unlearn(const std::string& address) {
  remove_entries(*context_.hub.lock(), [&](const MapEntry&, const OscMethod& moved) {
    return moved.node.lock()->address == address;
  });
  bind();
  save_unsaved();
}

void MidiMaps::save_unsaved() {
  for (const auto& each : maps_) {
    if (each.second.revision == each.second.saved_revision) continue;
    context_.disk.post("map " + each.first, [this, name = each.first, map = each.second,
                                             current = context_.current] {
      try {
        context_.store.claim();
        save_midi_map(current->library, name, map.entries);
        context_.mailbox.post(
            [this, name, revision = map.revision] { maps_[name].saved_revision = revision; });
      } catch (const std::exception& error) {
        log::warning("the MIDI map {} is not saved: {}", in_quotes(name), error.what());
      }
    });
  }
}

}  // namespace racksynth
