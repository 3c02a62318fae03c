#include "control/web/panel_socket.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <utility>

#include "control/web/json.hpp"
#include "control/web/panel_json.hpp"

namespace racksynth::web {
namespace {

constexpr std::chrono::milliseconds panel_status_interval{250};
constexpr std::chrono::milliseconds panel_meters_interval{50};

void add_if_changed(std::vector<http::Frame>& frames, http::Frame frame, std::size_t& sent_hash) {
  const std::size_t hash = std::hash<std::string>()(frame.bytes);
  if (std::exchange(sent_hash, hash) != hash) frames.push_back(std::move(frame));
}

const Structure::Patch* patch_at_path(const Structure& structure, std::string_view path) {
  for (std::size_t i = 0; i < structure.parts.size(); ++i) {
    if (path == "/part/" + std::to_string(i + 1)) return &structure.parts[i];
  }
  return path == "/master" ? &structure.master : nullptr;
}

/// The left channel and then the right, as little-endian 16-bit samples.
std::string scope_bytes(const RemoteControl& remote) {
  constexpr std::size_t frames = RemoteControl::scope_frames;
  std::array<float, 2 * frames> samples{};
  remote.read_scope(std::span(samples).first(frames), std::span(samples).last(frames));
  std::string bytes;
  bytes.reserve(2 * samples.size());
  for (const float sample : samples) {
    const auto word = static_cast<std::uint16_t>(std::lrint(std::clamp(sample, -1.F, 1.F) * 32767));
    bytes += static_cast<char>(word & 0xFFU);
    bytes += static_cast<char>(word >> 8U);
  }
  return bytes;
}

/// In whole decibels, so that a steady or silent output sends nothing.
int meter_decibels(float peak) {
  return static_cast<int>(std::lrint(20 * std::log10(std::fmin(std::fmax(peak, 1e-3F), 10.F))));
}

}  // namespace

PanelSocket::PanelSocket(RemoteControl& remote, http::Wake wake)
    : remote_(remote), session_(remote, std::move(wake)) {
  session_.subscribe();
}

void PanelSocket::hear(std::string_view message, bool binary) {
  if (binary) {
    session_.submit(message);
    return;
  }
  const Command command = parse_command(message).value_or(Command{});
  if (command.name == "VIEW") {
    view_ = command.data;
    sent_structure_.reset();
    session_.wake();
  } else if (command.name == "METERS") {
    meters_ = Meters::off;
    if (command.data == "levels") meters_ = Meters::levels;
    if (command.data == "scope") meters_ = Meters::scope;
    session_.wake();
  }
}

http::Clock::time_point PanelSocket::speak(std::vector<http::Frame>& frames,
                                           http::Clock::time_point now) {
  // Pulled first, so that the structure is at least as new as the values that follow it.
  const Feedback feedback = session_.pull();
  add_structure(frames);
  if (std::string values = values_message(feedback); !values.empty()) {
    frames.push_back({.bytes = std::move(values)});
  }
  if (now >= status_due_) {
    add_status(frames);
    status_due_ = now + panel_status_interval;
  }
  if (meters_ != Meters::off && now >= meters_due_) {
    add_meters(frames);
    meters_due_ = now + panel_meters_interval;
  }
  if (feedback.more) return now;
  return meters_ == Meters::off ? status_due_ : std::min(status_due_, meters_due_);
}

void PanelSocket::lapse() {
  session_.restart();
  session_.subscribe();
}

void PanelSocket::add_structure(std::vector<http::Frame>& frames) {
  const auto structure = remote_.structure();
  if (structure == sent_structure_.lock()) return;
  sent_structure_ = structure;
  add_if_changed(frames, {.bytes = rig_message(*structure)}, sent_rig_hash_);
  add_if_changed(frames, {.bytes = library_message(*structure)}, sent_library_hash_);
  if (const auto* patch = patch_at_path(*structure, view_)) {
    add_if_changed(frames, {.bytes = patch_message(view_, *patch)}, sent_patch_hash_);
  }
}

void PanelSocket::add_status(std::vector<http::Frame>& frames) {
  frames.push_back({.bytes = json_object([&](JsonStream& json) {
                      json.member("type", "status");
                      json.key("status").raw(status_json(remote_.status()));
                    })});
}

void PanelSocket::add_meters(std::vector<http::Frame>& frames) {
  const Levels levels = remote_.levels();
  std::string message = json_object([&](JsonStream& json) {
    json.member("type", "levels");
    json.member("left", meter_decibels(levels.left));
    json.member("right", meter_decibels(levels.right));
    json.key("parts").array([&] {
      for (const float peak : levels.parts) json.value(meter_decibels(peak));
    });
  });
  add_if_changed(frames, {.bytes = std::move(message)}, sent_levels_hash_);
  if (meters_ == Meters::scope) {
    add_if_changed(frames, {.binary = true, .bytes = scope_bytes(remote_)}, sent_scope_hash_);
  }
}

}  // namespace racksynth::web
