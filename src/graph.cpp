// `racksynth graph`: a patch's signal flow in Graphviz's DOT language.
#include <iostream>

#include "commands.hpp"
#include "control/files/library.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/voice/instrument.hpp"
#include "io/sound_file.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

/// No module can have this name.
constexpr const char* output_node = "(output)";

/// For use inside double quotes. Graphviz expands both backslashes and entities there.
std::string dot_escaped(const std::string& text) {
  constexpr std::size_t longest_label = 400;
  std::string result;
  for (const char c : printable(text.substr(0, longest_label))) {
    if (c == '"' || c == '\\') result += '\\';
    result += c;
    if (c == '&') result += "amp;";
  }
  return result;
}

std::string dot_quoted(const std::string& text) { return '"' + dot_escaped(text) + '"'; }

std::string dot_cluster(const PatchInfo& patch, Scope scope) {
  std::string nodes;
  for (const ModuleInfo& module : patch.modules) {
    if (module.scope != scope) continue;
    nodes += "    " + dot_quoted(module.name) + " [shape=box, label=\"" + dot_escaped(module.name) +
             "\\n" + dot_escaped(module.descriptor->type) + '"' +
             (module.reachable ? "" : ", color=gray, fontcolor=gray") + "];\n";
  }
  if (nodes.empty()) return nodes;
  return (scope == Scope::voice ? "  subgraph cluster_voice {\n    label=\"each voice\";\n"
                                : "  subgraph cluster_effect {\n    label=\"effects\";\n") +
         nodes + "  }\n";
}

std::string dot_edge(const WireInfo& wire) {
  std::string label = wire.to_port == "in" ? "" : wire.to_port;
  if (wire.amount) label += ' ' + number_text(*wire.amount);
  std::string attributes = "label=" + dot_quoted(label);
  if (!wire.from_port.empty()) attributes += ", taillabel=" + dot_quoted(wire.from_port);
  if (wire.amount) attributes += ", style=dashed, color=steelblue, fontcolor=steelblue";
  return "  " + dot_quoted(wire.from) + " -> " +
         dot_quoted(wire.to.empty() ? output_node : wire.to) + " [" + attributes + "];\n";
}

}  // namespace

int graph_command(const std::string& patch) {
  const auto instrument = compile(Library().load_name_or_file(patch).spec,
                                  {.voices = 1, .load_sound = load_sound_file});
  const PatchInfo& info = *instrument->info();
  std::cout << "digraph patch {\n  label=" << dot_quoted(info.header.name) << ";\n"
            << "  labelloc=t;\n  rankdir=LR;\n  fontname=\"sans-serif\";\n"
            << "  node [fontname=\"sans-serif\"];\n  edge [fontname=\"sans-serif\", fontsize=10];\n"
            << "  " << dot_quoted(output_node) << " [label=\"out\", shape=doublecircle];\n"
            << dot_cluster(info, Scope::voice) << dot_cluster(info, Scope::effect);
  for (const WireInfo& wire : info.wires) std::cout << dot_edge(wire);
  std::cout << "}\n";
  return 0;
}

}  // namespace racksynth
