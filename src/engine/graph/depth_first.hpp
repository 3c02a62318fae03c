// A depth-first walk that keeps its own stack, as a chain of modules can be a thousand deep.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace racksynth {

class DepthFirst {
 public:
  using Edges = std::vector<std::vector<int>>;

  /// `edges[v]` lists what vertex `v` depends on. An entry of -1 is skipped.
  explicit DepthFirst(const Edges& edges) : edges_(edges), marks_(edges.size(), Mark::unseen) {}

  /// Appends to `order` the vertices that `root` needs and no earlier call reached, each after its
  /// own dependencies. Calls `on_cycle(vertex, edge)` for each edge that closes a cycle.
  template <class OnCycle>
  void walk(int root, std::vector<int>& order, OnCycle on_cycle) {
    struct Visit {
      int vertex;
      std::size_t next_edge;
    };
    std::vector<Visit> stack;
    const auto enter = [&](int vertex) {
      if (vertex < 0 || marks_[vertex] != Mark::unseen) return;
      marks_[vertex] = Mark::open;
      stack.push_back({vertex, 0});
    };
    enter(root);
    while (!stack.empty()) {
      const int vertex = stack.back().vertex;
      const std::size_t edge = stack.back().next_edge++;
      if (edge == edges_[vertex].size()) {
        marks_[vertex] = Mark::done;
        order.push_back(vertex);
        stack.pop_back();
        continue;
      }
      const int next = edges_[vertex][edge];
      if (next >= 0 && marks_[next] == Mark::open) on_cycle(vertex, edge);
      enter(next);
    }
  }

  void walk(int root, std::vector<int>& order) {
    walk(root, order, [](int, std::size_t) {});
  }

  /// Everything that `root` needs, and itself.
  static std::vector<int> reach(const Edges& edges, int root) {
    std::vector<int> order;
    DepthFirst(edges).walk(root, order);
    return order;
  }

 private:
  enum class Mark : std::uint8_t { unseen, open, done };

  const Edges& edges_;
  std::vector<Mark> marks_;
};

}  // namespace racksynth
