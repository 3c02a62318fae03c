// Where the OSC thread, the web thread and the control thread meet: the values, who listens to
// them, and the requests that take too long to act on at once.
//
// One lock guards it all. Nobody holds it while reading a file, compiling or using a socket, so a
// note never waits for any of those; and the audio thread never takes it.
#pragma once

#include <array>
#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "control/files/midi_map_file.hpp"
#include "control/osc/parameter_tree.hpp"
#include "io/rate_limit.hpp"

namespace racksynth {

/// The running engine, as the hub needs it. Any thread but the audio thread; nothing waits.
class EngineLink {
 public:
  virtual ~EngineLink() = default;

  virtual void send(const Event& event) = 0;
  /// Times it from its arrival instead of from now. Only for notes: anything aimed at a patch
  /// could overtake that patch.
  virtual void send_note(const Event& event, std::chrono::steady_clock::time_point /*arrival*/) {
    send(event);
  }
  /// Fills in what the engine and the audio server know, for the parts that `status` has.
  virtual void measure(Status& status) const = 0;
  /// How many the engine has played. If that stands still, it is taking no events.
  [[nodiscard]] virtual std::uint64_t frames() const = 0;
  /// With max_parts parts.
  [[nodiscard]] virtual Levels levels() const = 0;
  virtual void read_scope(std::span<float> left, std::span<float> right) const = 0;
};

/// Work for the control thread.
struct ControlRequest {
  enum class Kind : std::uint8_t { select, program, step, save, revert, rebuild, reload, unlearn };

  Kind kind = Kind::reload;
  int part = 0;
  std::string text;  ///< A patch's name, or the address to unlearn.
  int number = 0;    ///< A program, or how many patches to step.
  Sender sender;
  std::string address;       ///< What was sent to, for /error.
  std::uint64_t ticket = 0;  ///< Of a patch change, for HubState::awaited.
  /// Of a save: the patch and its edits when the message came, unless another patch was awaited.
  std::shared_ptr<const PatchInfo> patch;
  Edits edits;

  /// The number under which the engine makes notes wait for this patch change; 0 if it is none.
  [[nodiscard]] std::uint32_t engine_request() const {
    return ticket == 0 ? 0 : static_cast<std::uint32_t>(ticket) | event::AwaitPatch::outside_bit;
  }
};

/// Values that arrive between a request for a patch and the patch are meant for it.
struct AwaitedPatch {
  struct Value {
    OscMessage message;
    Sender sender;
  };

  static constexpr std::size_t max_values = 512;

  std::uint64_t ticket = 0;  ///< 0 while none is awaited.
  std::vector<Value> values;
};

struct LearnRequest {
  std::string address;  ///< Of a value, and not under /norm.
  Binding::Mode mode = Binding::Mode::absolute;
  std::optional<MapEntry::Range> range;
};

class HubState {
 public:
  HubState(EngineLink& link, std::function<void()> wake_control);

  EngineLink& engine;
  Audience audience;
  ParameterTree tree{audience};
  std::array<AwaitedPatch, max_parts> awaited;
  std::optional<LearnRequest> learning;
  std::vector<std::string> midi_devices;
  std::vector<BindingStatus> bindings;
  std::uint64_t panics = 0;
  std::uint64_t lost_packets = 0;  ///< They count as dropped events.
  /// Whether feedback sent there would come straight back.
  std::function<bool(const Endpoint&)> is_own = [](const Endpoint&) { return false; };

  /// False if too many are waiting. `source` is the one that the sender plays its notes under.
  bool request(ControlRequest request, SourceId source = source::control);
  std::vector<ControlRequest> take_requests();
  /// Asks for a rebuild if a change of `method` may have called for one.
  void check_for_rebuild(const OscMethod& method);
  /// Arms MIDI learn, or with nothing disarms it.
  void set_learning(std::optional<LearnRequest> request, const Sender& sender = {});

  /// Answers `/error address reason`, and logs it; both within a rate limit.
  void refuse(const Sender& sender, std::string_view address, std::string_view reason);
  /// Whether a refusal would be within the limit, and so worth the work of wording it.
  [[nodiscard]] bool may_refuse() const { return RateLimit(error_replies_).admit(); }
  /// The same for a file that failed, which every subscriber is told of, and which stays in the
  /// status until clear_fault is called with the same `address`.
  void report_fault(const std::string& address, const std::string& reason,
                    const Sender& sender = {});
  void clear_fault(const std::string& address);

  /// Only what the addresses under /status show, which is cheap.
  [[nodiscard]] Status readings() const;
  [[nodiscard]] Status status();
  /// Feeds back the readings that have changed.
  void publish_readings();

 private:
  struct Fault {
    std::string address;
    std::string reason;
  };

  void add_readings(Status& status) const;

  std::function<void()> wake_control_;
  std::vector<ControlRequest> requests_;
  std::uint64_t tickets_ = 0;
  std::vector<Fault> faults_;  ///< The newest last.
  RateLimit error_replies_{200, 100};
};

class Hub final : public RemoteControl {
 public:
  /// `wake_control` is called, with the lock held, when there is something for take_requests.
  Hub(EngineLink& link, std::function<void()> wake_control)
      : state_(link, std::move(wake_control)), link_(link) {}

  /// Holds the lock for as long as it lives.
  class Locked {
   public:
    explicit Locked(const Hub& hub) : lock_(hub.mutex_), state_(hub.state_) {}
    HubState* operator->() const { return &state_; }
    HubState& operator*() const { return state_; }

   private:
    std::lock_guard<std::mutex> lock_;
    HubState& state_;
  };
  [[nodiscard]] Locked lock() const { return Locked(*this); }

  [[nodiscard]] std::shared_ptr<const Structure> structure() const override;
  [[nodiscard]] std::vector<OscArgument> read(const OscNode& node) const override;
  [[nodiscard]] Status status() const override;
  [[nodiscard]] Levels levels() const override;
  void read_scope(std::span<float> left, std::span<float> right) const override;
  std::optional<SessionId> open_session(std::function<void()> wake) override;
  void close_session(SessionId session) override;
  void submit(SessionId session, std::string_view packet) override;
  Feedback pull(SessionId session, std::size_t max_values) override;

 private:
  mutable std::mutex mutex_;
  mutable HubState state_;
  EngineLink& link_;
};

}  // namespace racksynth
