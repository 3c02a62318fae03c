// Who is listening, and what each has yet to be told. The hub's lock guards it.
#pragma once

#include <chrono>
#include <cstddef>
#include <deque>
#include <functional>
#include <list>
#include <optional>
#include <string>
#include <vector>

#include "control/daemon/remote_control.hpp"
#include "control/osc/feedback_queue.hpp"
#include "engine/event.hpp"
#include "io/net/address.hpp"

namespace racksynth {

/// Where a message came from. With neither member, from MIDI or the daemon itself.
struct Sender {
  std::optional<Endpoint> peer;
  std::optional<SessionId> session;
  std::optional<std::chrono::steady_clock::time_point> arrival;  ///< Of its packet, if known.
};

struct OutgoingMessage {
  Endpoint to;
  OscMessage message;
};

class Audience {
 public:
  using Time = std::chrono::steady_clock::time_point;

  static constexpr std::size_t max_udp_subscribers = 16;
  /// A subscriber that has sent nothing for this long may be gone, and makes room when it is
  /// needed.
  static constexpr std::chrono::seconds long_silence{60};

  // Coming and going.

  std::optional<SessionId> open_session(std::function<void()> wake);
  void close_session(SessionId session);
  /// The id that the sender's notes are played under. Nothing for a session that is closed.
  [[nodiscard]] std::optional<SourceId> source_of(const Sender& sender) const;

  /// Feedback goes to the sender's host, at `port` or else where it sent from. False if full.
  bool subscribe(const Sender& sender, std::optional<std::uint16_t> port, const NodePtr& root,
                 Time now);
  void unsubscribe(const Endpoint& peer, std::optional<std::uint16_t> port);
  /// Replaces the targets that the rig names.
  void set_fixed_targets(const std::vector<Endpoint>& targets, const NodePtr& root);
  /// A tablet that the rig names is sent everything again when it speaks after a long silence: it
  /// may have been switched on since, and cannot ask.
  void heard_from(const Endpoint& peer, const NodePtr& root, Time now);
  void drop_udp_subscribers() { subscribers_.clear(); }

  // What there is to tell.

  /// To everyone, at the method's addresses; but not to `sender` at `set_at`, where it set it.
  void changed(const OscMethod& method, const Sender& sender = {}, const OscNode* set_at = nullptr);
  /// The sender has set `node` to what it already was, and must not be sent that from before.
  void confirmed(const OscNode& node, const Sender& sender);
  /// The tree has changed at `paths`, and the values of `added`, which may be null, are new.
  void restructured(const std::vector<std::string>& paths, const NodePtr& added);
  void reply(const Sender& sender, const OscMessage& message);
  /// To every subscriber, and to `sender` if it is not one.
  void broadcast(const OscMessage& message, const Sender& sender);

  // Telling it.

  Feedback pull(SessionId session, std::size_t max_values);
  /// `wake` is called when either of the next two has something, after it had nothing.
  void on_udp_waiting(std::function<void()> wake) { wake_udp_ = std::move(wake); }
  std::vector<OutgoingMessage> take_udp_replies(std::size_t max_replies);
  std::vector<OutgoingMessage> take_udp_feedback(std::size_t max_each);

 private:
  struct Session {
    SessionId id{};
    SourceId source = 0;
    std::function<void()> wake;
    bool woken = false;
    FeedbackQueue values;
    Feedback waiting;
    std::size_t reply_bytes = 0;

    void notify();
  };

  struct UdpSubscriber {
    Endpoint target;
    std::optional<Endpoint> origin;  ///< Where it subscribed from.
    bool fixed = false;
    Time heard;
    FeedbackQueue values;
  };

  Session* find_session(std::optional<SessionId> id);
  /// The subscriber that `peer` speaks for, if any.
  UdpSubscriber* find_subscriber(const std::optional<Endpoint>& peer);
  bool make_room(Time now);
  void reply_to_session(Session& session, const OscMessage& message);
  void reply_by_udp(const Endpoint& to, const OscMessage& message);
  void notify_udp_feedback();

  std::list<Session> sessions_;
  std::uint64_t sessions_opened_ = 0;
  std::list<UdpSubscriber> subscribers_;
  std::deque<OutgoingMessage> udp_replies_;
  std::size_t udp_reply_bytes_ = 0;
  std::function<void()> wake_udp_ = [] {};
  bool udp_feedback_woken_ = false;
};

}  // namespace racksynth
