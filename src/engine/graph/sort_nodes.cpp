// The shape of the graph: what is heard, where cycles are broken, and what is stereo.
#include <algorithm>

#include "engine/graph/depth_first.hpp"
#include "engine/graph/netlist.hpp"

namespace racksynth {
namespace {

/// The nodes, and two more vertices: the sum of the voices, and the patch's output.
class NodeGraph {
 public:
  explicit NodeGraph(Netlist& netlist)
      : netlist_(netlist), bus_(static_cast<int>(netlist.nodes.size())), out_(bus_ + 1) {
    for (NetNode& node : netlist.nodes) sources_.push_back(node.sources());
    for (auto* list : {&netlist.voice_out, &netlist.out}) {
      sources_.emplace_back();
      for (Source& source : *list) sources_.back().push_back(&source);
    }
    for (const auto& sources : sources_) {
      edges_.emplace_back();
      for (const Source* source : sources) edges_.back().push_back(vertex_of(*source));
    }
  }

  void mark_reachable() {
    for (NetNode& node : netlist_.nodes) node.output_used.resize(node.descriptor().outputs.size());
    // The voices run even if `out` ignores their sum, since effects may listen to their modules.
    DepthFirst search(edges_);
    for (const int root : {out_, bus_}) search.walk(root, heard_);
    for (const int vertex : heard_) {
      if (vertex < bus_) netlist_.nodes[vertex].reachable = true;
      for (const Source* source : sources_[vertex]) {
        if (source->kind != Source::Kind::module) continue;
        netlist_.nodes[source->index].output_used[source->output] = true;
      }
    }
  }

  /// All voices run together, so whatever depends on any of them reaches them a block later.
  void delay_returns_to_voices() {
    DepthFirst::Edges readers(edges_.size());
    for (const int vertex : heard_) {
      for (const int source : edges_[vertex]) {
        if (source >= 0) readers[source].push_back(vertex);
      }
    }
    std::vector<int> downstream;
    DepthFirst search(readers);
    for (const int vertex : heard_) {
      if (runs_per_voice(vertex)) search.walk(vertex, downstream);
    }
    std::vector<bool> after_voices(edges_.size());
    for (const int vertex : downstream) {
      after_voices[vertex] = vertex == bus_ || !runs_per_voice(vertex);
    }
    for (const int vertex : heard_) {
      if (!runs_per_voice(vertex)) continue;
      for (std::size_t edge = 0; edge < edges_[vertex].size(); ++edge) {
        const int source = edges_[vertex][edge];
        if (source >= 0 && after_voices[source]) delay(vertex, edge);
      }
    }
  }

  void delay_declared_loops() {
    for (const int vertex : heard_) {
      if (vertex >= bus_) continue;
      const NetNode& node = netlist_.nodes[vertex];
      std::size_t edge = 0;
      for (std::size_t input = 0; input < node.inputs.size(); ++input) {
        const std::size_t end = edge + node.inputs[input].size();
        if (node.descriptor().inputs[input].closes_loop && in_cycle(vertex, edge, end)) {
          for (; edge < end; ++edge) {
            if (edges_[vertex][edge] >= 0) delay(vertex, edge);
          }
        }
        edge = end;
      }
    }
  }

  /// Walking back from the output, an edge that closes a cycle is the feedback edge as a musician
  /// would draw it.
  void order_and_delay_other_cycles() {
    std::vector<int> order;
    DepthFirst search(edges_);
    const auto on_cycle = [&](int vertex, std::size_t edge) { delay(vertex, edge); };
    search.walk(out_, order, on_cycle);
    std::for_each(heard_.rbegin(), heard_.rend(),
                  [&](int vertex) { search.walk(vertex, order, on_cycle); });
    std::erase_if(order, [&](int vertex) { return vertex >= bus_; });
    netlist_.order = std::move(order);
  }

 private:
  [[nodiscard]] int vertex_of(const Source& source) const {
    if (source.kind == Source::Kind::bus) return bus_;
    return source.kind == Source::Kind::module ? source.index : -1;
  }

  [[nodiscard]] bool runs_per_voice(int vertex) const {
    return vertex == bus_ || (vertex < bus_ && netlist_.nodes[vertex].scope() == Scope::voice);
  }

  /// Whether any of these edges of `vertex` leads back to it.
  [[nodiscard]] bool in_cycle(int vertex, std::size_t first_edge, std::size_t end_edge) const {
    std::vector<int> upstream;
    DepthFirst search(edges_);
    for (std::size_t edge = first_edge; edge < end_edge; ++edge) {
      search.walk(edges_[vertex][edge], upstream);
    }
    return std::find(upstream.begin(), upstream.end(), vertex) != upstream.end();
  }

  void delay(int vertex, std::size_t edge) {
    sources_[vertex][edge]->delayed = true;
    edges_[vertex][edge] = -1;
  }

  Netlist& netlist_;
  int bus_;
  int out_;
  std::vector<std::vector<Source*>> sources_;
  DepthFirst::Edges edges_;
  std::vector<int> heard_;
};

bool has_stereo_output(const Descriptor& descriptor) {
  return std::any_of(descriptor.outputs.begin(), descriptor.outputs.end(),
                     [](const OutputSpec& output) { return output.stereo; });
}

}  // namespace

void sort_nodes(Netlist& netlist) {
  NodeGraph graph(netlist);
  graph.mark_reachable();
  graph.delay_returns_to_voices();
  graph.delay_declared_loops();
  graph.order_and_delay_other_cycles();
}

void find_stereo(Netlist& netlist) {
  // Stereo spreads along cycles too, so repeat until it spreads no further.
  for (bool changed = true; changed;) {
    changed = false;
    const auto widen = [&](bool& flag, bool stereo) {
      changed = changed || (stereo && !flag);
      flag = flag || stereo;
    };
    for (const int index : netlist.order) {
      NetNode& node = netlist.nodes[index];
      if (has_stereo_output(node.descriptor())) continue;
      for (std::size_t input = 0; input < node.inputs.size(); ++input) {
        if (node.descriptor().inputs[input].stereo) continue;
        widen(node.per_channel, netlist.any_stereo(node.inputs[input]));
      }
    }
    // With no voices the bus is fed from outside, in stereo.
    widen(netlist.stereo_bus, netlist.voice_out.empty() || netlist.any_stereo(netlist.voice_out));
  }
}

bool sounds_unplayed(const Netlist& netlist) {
  const auto out = static_cast<int>(netlist.nodes.size());
  DepthFirst::Edges audio_edges(netlist.nodes.size() + 1);
  std::vector<bool> generates(audio_edges.size());
  const auto follow = [&](int vertex, const std::vector<Source>& sources) {
    for (const Source& source : sources) {
      if (source.kind == Source::Kind::module) {
        const bool effect = netlist.nodes[source.index].scope() == Scope::effect;
        if (effect) audio_edges[vertex].push_back(source.index);
      } else if (source.kind != Source::Kind::bus) {
        generates[vertex] = true;
      }
    }
  };
  follow(out, netlist.out);
  for (const int index : netlist.order) {
    const NetNode& node = netlist.nodes[index];
    generates[index] = node.descriptor().category == "oscillator" ||
                       std::all_of(node.inputs.begin(), node.inputs.end(),
                                   [](const auto& sources) { return sources.empty(); });
    for (const auto& sources : node.inputs) follow(index, sources);
  }
  const std::vector<int> heard = DepthFirst::reach(audio_edges, out);
  return std::any_of(heard.begin(), heard.end(), [&](int vertex) { return generates[vertex]; });
}

}  // namespace racksynth
