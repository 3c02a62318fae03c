// What one subscriber has yet to be told. The hub's lock guards it.
//
// It holds addresses, not values, and each address once. So it cannot outgrow the tree however
// slowly it is read, and what is read is always the newest value.
#pragma once

#include <cstddef>
#include <list>
#include <unordered_map>
#include <vector>

#include "control/osc/method.hpp"

namespace racksynth {

class FeedbackQueue {
 public:
  /// A change goes out before the bulk of a whole patch or state, which may take a second.
  void add_change(const NodePtr& node);
  /// Every value under `root`.
  void add_bulk(const NodePtr& root);
  void remove(const OscNode* node);
  void remove_retired();
  std::vector<OscMessage> take(std::size_t max_values);
  [[nodiscard]] bool empty() const { return places_.empty(); }

 private:
  struct Place {
    std::list<NodePtr>::iterator at;
    bool bulk = false;
  };

  std::list<NodePtr> changes_;
  std::list<NodePtr> bulk_;
  std::unordered_map<const OscNode*, Place> places_;
};

}  // namespace racksynth
