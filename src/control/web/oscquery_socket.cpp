#include "control/web/oscquery_socket.hpp"

#include <utility>

#include "control/web/json.hpp"
#include "engine/input_error.hpp"

namespace racksynth::web {
namespace {

/// The root is the empty string, so that every branch is a prefix that a slash follows.
std::string listen_key(std::string_view path) {
  if (path.ends_with('/')) path.remove_suffix(1);
  return lower_case(path);
}

http::Frame path_changed_frame(std::string_view path) {
  return {.bytes = json_object([&](JsonStream& json) {
            json.member("COMMAND", "PATH_CHANGED");
            json.member("DATA", path);
          })};
}

http::Frame osc_frame(const OscMessage& message) {
  return {.binary = true, .bytes = encode_osc(message)};
}

}  // namespace

OscQuerySocket::OscQuerySocket(RemoteControl& remote, http::Wake wake)
    : remote_(remote), session_(remote, std::move(wake)) {}

void OscQuerySocket::hear(std::string_view message, bool binary) {
  if (binary) {
    hear_packet(message);
    return;
  }
  const auto command = parse_command(message);
  if (!command) {
    report("", "a text frame must be JSON with COMMAND and DATA");
  } else if (command->name == "LISTEN") {
    listen(command->data);
  } else if (command->name == "IGNORE") {
    ignore(command->data);
  } else {
    report(command->data, unknown_name("command", command->name, {"LISTEN", "IGNORE"}));
  }
}

/// A client may also ask for feedback as it would over UDP.
void OscQuerySocket::hear_packet(std::string_view packet) {
  if (lower_case(packet).find("subscribe") != std::string::npos) {
    for (const auto& timed : decode_osc(packet).value_or(std::vector<TimedOscMessage>())) {
      if (same_ignoring_case(timed.message.address, "/subscribe")) listened_.insert("");
      if (same_ignoring_case(timed.message.address, "/unsubscribe")) listened_.erase("");
    }
  }
  session_.submit(packet);
}

void OscQuerySocket::listen(const std::string& path) {
  const std::string key = listen_key(path);
  if (path != "/" && (key.empty() || !find_node(remote_.structure()->root, key))) {
    report(path, "no such address");
  } else if (listened_.size() >= max_listened_paths && !listened_.contains(key)) {
    report(path, "too many paths are listened to; listen to a branch instead");
  } else {
    listened_.insert(key);
  }
}

void OscQuerySocket::ignore(const std::string& path) {
  if (!path.empty()) listened_.erase(listen_key(path));
}

void OscQuerySocket::report(std::string_view subject, std::string_view reason) {
  error_ = OscMessage{"/error", {std::string(subject), std::string(reason)}};
  session_.wake();
}

bool OscQuerySocket::listens_to(std::string_view address) const {
  if (listened_.empty()) return false;
  const std::string key = listen_key(address);
  for (std::string_view branch = key; !branch.empty();
       branch = branch.substr(0, branch.rfind('/'))) {
    if (listened_.contains(branch)) return true;
  }
  return listened_.contains("");
}

http::Clock::time_point OscQuerySocket::speak(std::vector<http::Frame>& frames,
                                              http::Clock::time_point now) {
  const Feedback feedback = session_.pull();
  if (std::exchange(lapsed_, false)) frames.push_back(path_changed_frame("/"));
  for (const std::string& path : feedback.changed_paths) frames.push_back(path_changed_frame(path));
  if (const auto error = std::exchange(error_, std::nullopt)) frames.push_back(osc_frame(*error));
  for (const OscMessage& reply : feedback.replies) frames.push_back(osc_frame(reply));
  for (const OscMessage& value : feedback.values) {
    if (listens_to(value.address)) frames.push_back(osc_frame(value));
  }
  return feedback.more ? now : http::Clock::time_point::max();
}

void OscQuerySocket::lapse() {
  // What the old session had collected is lost, so the client must be told of everything.
  session_.restart();
  session_.subscribe();
  lapsed_ = true;
}

}  // namespace racksynth::web
