// The daemon as a server inside it sees it. Any thread but the audio thread may make any call, and
// none waits for a disk, a patch load or the network.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "control/daemon/status.hpp"
#include "control/files/library.hpp"
#include "control/osc/node.hpp"
#include "engine/graph/patch_info.hpp"
#include "io/osc/message.hpp"

namespace racksynth {

/// Everything that only a patch change, a reload or a new library file alters. Immutable.
struct Structure {
  struct Patch {
    std::string name;  ///< In the library.
    std::shared_ptr<const PatchInfo> info;
  };

  NodePtr root;
  std::vector<Patch> parts;  ///< The first is /part/1.
  Patch master;              ///< /master/effect/...; `info` is null if the rig has no effects.
  std::shared_ptr<const std::vector<PatchListing>> library;  ///< Never null.
};

/// What has happened since a session last asked.
struct Feedback {
  /// Branches that were replaced, to be dealt with before `values`: "/part/1", "/norm/part/1",
  /// "/master", or "/" for anything else, the library included. Their values follow.
  std::vector<std::string> changed_paths;
  /// Answers to the session's queries, and /error.
  std::vector<OscMessage> replies;
  /// The newest value of each address that changed, unless the session itself set it there.
  std::vector<OscMessage> values;
  bool more = false;  ///< Values are still waiting.
};

/// Recent peaks, where 1 is full scale.
struct Levels {
  float left = 0;
  float right = 0;
  std::vector<float> parts;
};

enum class SessionId : std::uint64_t {};

class RemoteControl {
 public:
  static constexpr std::size_t max_sessions = 32;
  static constexpr std::size_t scope_frames = 2048;

  virtual ~RemoteControl() = default;

  [[nodiscard]] virtual std::shared_ptr<const Structure> structure() const = 0;
  /// What a query of `node` answers; empty unless it is readable.
  [[nodiscard]] virtual std::vector<OscArgument> read(const OscNode& node) const = 0;
  [[nodiscard]] virtual Status status() const = 0;
  [[nodiscard]] virtual Levels levels() const = 0;
  /// Fills both, of equal length up to scope_frames, with the newest output.
  virtual void read_scope(std::span<float> left, std::span<float> right) const = 0;

  /// Starts to collect changes for a client; nothing if there are max_sessions already. `wake` is
  /// called when there is something to pull, and not again until a pull has left nothing. It runs
  /// on any thread with the daemon's lock held: it must be brief and must not call back.
  virtual std::optional<SessionId> open_session(std::function<void()> wake) = 0;
  /// Releases the session's notes and pedals. `wake` is not called after this.
  virtual void close_session(SessionId session) = 0;
  /// Acts on a raw OSC packet, ignoring its time tags. /subscribe queues every value for `pull`.
  virtual void submit(SessionId session, std::string_view packet) = 0;
  virtual Feedback pull(SessionId session, std::size_t max_values) = 0;
};

}  // namespace racksynth
