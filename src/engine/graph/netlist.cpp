#include "engine/graph/netlist.hpp"

#include <algorithm>
#include <charconv>

namespace racksynth {

const ParamSpec& NetNode::param_of(int value) const {
  for (std::size_t param = 0; param < lists.size(); ++param) {
    const ParamSlice list = lists[param];
    if (value >= list.first && value < list.first + list.count) return descriptor().params[param];
  }
  return descriptor().params[value];
}

std::vector<Source*> NetNode::sources() {
  std::vector<Source*> all;
  for (auto& input : inputs) {
    for (Source& source : input) all.push_back(&source);
  }
  for (Modulation& modulation : modulations) all.push_back(&modulation.source);
  return all;
}

bool Netlist::stereo(const Source& source) const {
  if (source.channel != Source::both_channels) return false;
  if (source.kind == Source::Kind::bus) return stereo_bus;
  return source.kind == Source::Kind::module && nodes[source.index].stereo_output(source.output);
}

bool Netlist::any_stereo(const std::vector<Source>& sources) const {
  return std::any_of(sources.begin(), sources.end(),
                     [&](const Source& source) { return stereo(source); });
}

void Netlist::charge(std::size_t bytes, const Location& where) {
  if (bytes > options.memory_limit_bytes - charged_bytes) {
    throw InputError(where, "the patch needs more than its limit of " +
                                std::to_string(options.memory_limit_bytes >> 20U) +
                                " MiB of memory; use fewer voices, shorter delays or smaller "
                                "samples, or raise the limit");
  }
  charged_bytes += bytes;
}

const char* scope_name(Scope scope) { return scope == Scope::voice ? "voice" : "effect"; }

std::pair<std::string_view, int> split_list_item(std::string_view key) {
  const std::size_t dot = key.rfind('.');
  if (dot == std::string_view::npos) return {key, -1};
  int number = 0;
  const char* const end = key.data() + key.size();
  const auto parsed = std::from_chars(key.data() + dot + 1, end, number);
  if (parsed.ec != std::errc() || parsed.ptr != end || number < 1) return {key, -1};
  return {key.substr(0, dot), number - 1};
}

}  // namespace racksynth
