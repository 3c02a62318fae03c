#include "control/osc/audience.hpp"

#include <algorithm>
#include <utility>

namespace racksynth {
namespace {

/// Replies past this weight, for one session or for all of UDP, are dropped.
constexpr std::size_t max_reply_bytes = std::size_t{1} << 20U;

static_assert(source::first_panel + RemoteControl::max_sessions <= source::count);

}  // namespace

void Audience::Session::notify() {
  if (!std::exchange(woken, true)) wake();
}

std::optional<SessionId> Audience::open_session(std::function<void()> wake) {
  if (sessions_.size() == RemoteControl::max_sessions) return std::nullopt;
  // The list is kept in order of source, so the first gap is a free one.
  SourceId free_source = source::first_panel;
  auto place = sessions_.begin();
  for (; place != sessions_.end() && place->source == free_source; ++place) ++free_source;
  return sessions_.insert(place, {SessionId{++sessions_opened_}, free_source, std::move(wake)})->id;
}

void Audience::close_session(SessionId session) {
  sessions_.remove_if([&](const Session& each) { return each.id == session; });
}

std::optional<SourceId> Audience::source_of(const Sender& sender) const {
  if (!sender.session) return sender.peer ? source::osc : source::control;
  for (const Session& session : sessions_) {
    if (session.id == sender.session) return session.source;
  }
  return std::nullopt;
}

Audience::Session* Audience::find_session(std::optional<SessionId> id) {
  for (Session& session : sessions_) {
    if (session.id == id) return &session;
  }
  return nullptr;
}

Audience::UdpSubscriber* Audience::find_subscriber(const std::optional<Endpoint>& peer) {
  if (!peer) return nullptr;
  UdpSubscriber* on_same_host = nullptr;
  for (UdpSubscriber& subscriber : subscribers_) {
    if (subscriber.target == peer || subscriber.origin == peer) return &subscriber;
    if (subscriber.fixed && subscriber.target.address == peer->address) on_same_host = &subscriber;
  }
  // A tablet sends from a port that the rig cannot know. But every program on this host has the
  // same address, so there it proves nothing.
  const IpAddress& host = peer->address;
  const bool this_host = host.is_v4() ? host == IpAddress::loopback() : host.is_loopback();
  return this_host ? nullptr : on_same_host;
}

bool Audience::make_room(Time now) {
  std::size_t count = 0;
  auto quietest = subscribers_.end();
  for (auto each = subscribers_.begin(); each != subscribers_.end(); ++each) {
    if (each->fixed) continue;
    if (count++ == 0 || each->heard < quietest->heard) quietest = each;
  }
  if (count < max_udp_subscribers) return true;
  if (now - quietest->heard < long_silence) return false;
  subscribers_.erase(quietest);
  return true;
}

bool Audience::subscribe(const Sender& sender, std::optional<std::uint16_t> port,
                         const NodePtr& root, Time now) {
  if (Session* session = find_session(sender.session)) {
    session->values.add_bulk(root);
    session->notify();
  }
  if (!sender.peer) return true;
  Endpoint target = *sender.peer;
  target.port = port.value_or(target.port);
  UdpSubscriber* subscriber = port ? nullptr : find_subscriber(sender.peer);
  for (UdpSubscriber& each : subscribers_) {
    if (each.target == target) subscriber = &each;
  }
  if (subscriber == nullptr) {
    if (!make_room(now)) return false;
    subscriber = &subscribers_.emplace_back(UdpSubscriber{.target = target});
  }
  subscriber->origin = sender.peer;
  subscriber->heard = now;
  subscriber->values.add_bulk(root);
  notify_udp_feedback();
  return true;
}

void Audience::unsubscribe(const Endpoint& peer, std::optional<std::uint16_t> port) {
  subscribers_.remove_if([&](const UdpSubscriber& each) {
    if (each.fixed || each.target.address != peer.address) return false;
    return port ? each.target.port == *port : each.target == peer || each.origin == peer;
  });
}

void Audience::set_fixed_targets(const std::vector<Endpoint>& targets, const NodePtr& root) {
  subscribers_.remove_if([](const UdpSubscriber& each) { return each.fixed; });
  for (const Endpoint& target : targets) {
    subscribers_.remove_if([&](const UdpSubscriber& each) { return each.target == target; });
    subscribers_.emplace_back(UdpSubscriber{.target = target, .fixed = true}).values.add_bulk(root);
  }
  notify_udp_feedback();
}

void Audience::heard_from(const Endpoint& peer, const NodePtr& root, Time now) {
  UdpSubscriber* subscriber = find_subscriber(peer);
  if (subscriber == nullptr) return;
  const Time before = std::exchange(subscriber->heard, now);
  if (!subscriber->fixed || peer.address.is_loopback()) return;
  if (before != Time() && now - before < long_silence) return;
  subscriber->values.add_bulk(root);
  notify_udp_feedback();
}

void Audience::changed(const OscMethod& method, const Sender& sender, const OscNode* set_at) {
  const UdpSubscriber* udp_sender = find_subscriber(sender.peer);
  for (const NodePtr& node : {method.node.lock(), method.twin.lock()}) {
    if (!node) continue;
    const bool is_echo = node.get() == set_at;
    for (Session& session : sessions_) {
      if (is_echo && session.id == sender.session) continue;
      session.values.add_change(node);
      session.notify();
    }
    for (UdpSubscriber& subscriber : subscribers_) {
      if (is_echo && &subscriber == udp_sender) continue;
      subscriber.values.add_change(node);
      notify_udp_feedback();
    }
  }
  if (set_at != nullptr) confirmed(*set_at, sender);
}

void Audience::confirmed(const OscNode& node, const Sender& sender) {
  if (Session* session = find_session(sender.session)) session->values.remove(&node);
  if (UdpSubscriber* subscriber = find_subscriber(sender.peer)) subscriber->values.remove(&node);
}

void Audience::restructured(const std::vector<std::string>& paths, const NodePtr& added) {
  const auto update = [&](FeedbackQueue& values) {
    values.remove_retired();
    if (added) values.add_bulk(added);
  };
  for (Session& session : sessions_) {
    std::vector<std::string>& known = session.waiting.changed_paths;
    for (const std::string& path : paths) {
      if (std::find(known.begin(), known.end(), path) == known.end()) known.push_back(path);
    }
    update(session.values);
    session.notify();
  }
  for (UdpSubscriber& subscriber : subscribers_) update(subscriber.values);
  notify_udp_feedback();
}

void Audience::reply(const Sender& sender, const OscMessage& message) {
  if (Session* session = find_session(sender.session)) reply_to_session(*session, message);
  if (!sender.peer) return;
  reply_by_udp(*sender.peer, message);
  // Some controllers listen only on their feedback port.
  const UdpSubscriber* subscriber = find_subscriber(sender.peer);
  if (subscriber != nullptr && subscriber->target != sender.peer) {
    reply_by_udp(subscriber->target, message);
  }
}

void Audience::broadcast(const OscMessage& message, const Sender& sender) {
  bool sender_told = false;
  for (Session& session : sessions_) reply_to_session(session, message);
  for (const UdpSubscriber& subscriber : subscribers_) {
    reply_by_udp(subscriber.target, message);
    sender_told = sender_told || subscriber.target == sender.peer;
  }
  if (sender.peer && !sender_told) reply_by_udp(*sender.peer, message);
}

void Audience::reply_to_session(Session& session, const OscMessage& message) {
  if (session.reply_bytes > max_reply_bytes) return;
  session.reply_bytes += memory_bytes(message);
  session.waiting.replies.push_back(message);
  session.notify();
}

void Audience::reply_by_udp(const Endpoint& to, const OscMessage& message) {
  if (udp_reply_bytes_ > max_reply_bytes) return;
  udp_reply_bytes_ += memory_bytes(message);
  udp_replies_.push_back({to, message});
  if (udp_replies_.size() == 1) wake_udp_();
}

void Audience::notify_udp_feedback() {
  if (!subscribers_.empty() && !std::exchange(udp_feedback_woken_, true)) wake_udp_();
}

Feedback Audience::pull(SessionId session, std::size_t max_values) {
  Session* found = find_session(session);
  if (found == nullptr) return {};
  Feedback feedback = std::exchange(found->waiting, {});
  feedback.values = found->values.take(max_values);
  feedback.more = found->woken = !found->values.empty();
  found->reply_bytes = 0;
  return feedback;
}

std::vector<OutgoingMessage> Audience::take_udp_replies(std::size_t max_replies) {
  std::vector<OutgoingMessage> replies;
  for (; replies.size() < max_replies && !udp_replies_.empty(); udp_replies_.pop_front()) {
    udp_reply_bytes_ -= memory_bytes(udp_replies_.front().message);
    replies.push_back(std::move(udp_replies_.front()));
  }
  return replies;
}

std::vector<OutgoingMessage> Audience::take_udp_feedback(std::size_t max_each) {
  std::vector<OutgoingMessage> messages;
  for (UdpSubscriber& subscriber : subscribers_) {
    for (OscMessage& message : subscriber.values.take(max_each)) {
      messages.push_back({subscriber.target, std::move(message)});
    }
  }
  udp_feedback_woken_ = !messages.empty();
  return messages;
}

}  // namespace racksynth
