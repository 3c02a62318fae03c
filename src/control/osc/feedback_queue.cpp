#include "control/osc/feedback_queue.hpp"

#include <algorithm>

#include "control/osc/addresses.hpp"

namespace racksynth {
namespace {

bool is_fed_back(const OscNode& node) {
  if (!node.readable() || node.method->kind == OscMethod::Kind::status) return false;
  return node.method->kind != OscMethod::Kind::reading ||
         status_readings()[static_cast<std::size_t>(node.method->number)].fed_back;
}

}  // namespace

void FeedbackQueue::add_change(const NodePtr& node) {
  const auto [entry, added] = places_.try_emplace(node.get());
  Place& place = entry->second;
  if (added) {
    place.at = changes_.insert(changes_.end(), node);
  } else if (place.bulk) {
    changes_.splice(changes_.end(), bulk_, place.at);
    place.bulk = false;
  }
}

void FeedbackQueue::add_bulk(const NodePtr& root) {
  for (const NodePtr& node : all_nodes(root)) {
    if (is_fed_back(*node) && !places_.contains(node.get())) {
      places_[node.get()] = {bulk_.insert(bulk_.end(), node), true};
    }
  }
}

void FeedbackQueue::remove(const OscNode* node) {
  const auto entry = places_.find(node);
  if (entry == places_.end()) return;
  (entry->second.bulk ? bulk_ : changes_).erase(entry->second.at);
  places_.erase(entry);
}

void FeedbackQueue::remove_retired() {
  const auto forget = [&](const NodePtr& node) {
    return node->method->retired && places_.erase(node.get()) > 0;
  };
  changes_.remove_if(forget);
  bulk_.remove_if(forget);
}

std::vector<OscMessage> FeedbackQueue::take(std::size_t max_values) {
  std::vector<OscMessage> messages;
  // A quarter is kept for the bulk, or a stream of changes would hold it back for ever.
  const std::size_t max_changes = max_values - std::min(bulk_.size(), max_values / 4);
  while (messages.size() < max_values && !empty()) {
    const bool change = !changes_.empty() && messages.size() < max_changes;
    const NodePtr node = (change ? changes_ : bulk_).front();
    remove(node.get());
    messages.push_back({node->address, {shown_at(*node)}});
  }
  return messages;
}

}  // namespace racksynth
