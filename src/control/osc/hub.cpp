#include "control/osc/hub.hpp"

#include <algorithm>
#include <utility>

#include "control/osc/addresses.hpp"
#include "control/osc/dispatch.hpp"
#include "io/log.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

constexpr std::size_t max_waiting_requests = 256;
/// Of a burst of patch changes only the newest counts, but it may turn out to name no patch.
constexpr std::ptrdiff_t max_waiting_selections = 4;

OscMessage error_message(std::string_view address, std::string_view reason) {
  // Both may quote the sender's bytes, and a strict client rejects a string that is not UTF-8.
  const auto as_text = [](std::string_view bytes) {
    return printable(is_utf8(bytes) ? std::string(bytes) : decode_text(bytes));
  };
  return {"/error", {as_text(address), as_text(reason)}};
}

}  // namespace

HubState::HubState(EngineLink& link, std::function<void()> wake_control)
    : engine(link), wake_control_(std::move(wake_control)) {}

bool HubState::request(ControlRequest request, SourceId source) {
  using Kind = ControlRequest::Kind;
  const auto alike = [&](const ControlRequest& other) {
    return other.kind == request.kind && other.part == request.part;
  };
  const bool selects = request.kind == Kind::select || request.kind == Kind::program;
  const bool repeats = request.kind == Kind::rebuild || request.kind == Kind::reload;
  const auto waiting = std::count_if(requests_.begin(), requests_.end(), alike);
  if (repeats && waiting > 0) return true;
  if (selects && waiting == max_waiting_selections) {
    requests_.erase(std::find_if(requests_.begin(), requests_.end(), alike));
  }
  if (!selects && !repeats && requests_.size() >= max_waiting_requests) return false;

  const auto part = static_cast<std::uint8_t>(request.part);
  if (selects || request.kind == Kind::step || request.kind == Kind::revert) {
    request.ticket = ++tickets_;
    awaited[part] = {request.ticket};
    engine.send({.source = source, .body = event::AwaitPatch{part, request.engine_request()}});
  } else if (request.kind == Kind::save && awaited[part].ticket == 0) {
    request.patch = tree.patch(part).info;
    request.edits = tree.patch(part).edits();
  }
  requests_.push_back(std::move(request));
  if (requests_.size() == 1) wake_control_();
  return true;
}

std::vector<ControlRequest> HubState::take_requests() { return std::exchange(requests_, {}); }

void HubState::check_for_rebuild(const OscMethod& method) {
  bool outgrown = method.outgrew_instrument();
  if (method.target.kind == Target::Kind::macro) {
    const Branch& branch = tree.patch(method.part);
    for (const MacroInfo::Target& target : branch.info->macros[method.target.index].targets) {
      outgrown |= branch.methods[static_cast<std::size_t>(target.knob)]->outgrew_instrument();
    }
  }
  if (outgrown) request({.kind = ControlRequest::Kind::rebuild, .part = method.part});
}

void HubState::set_learning(std::optional<LearnRequest> request, const Sender& sender) {
  learning = std::move(request);
  engine.send({.body = event::Learn{learning.has_value()}});
  tree.show("/learn", learning ? learning->address : "", sender);
}

void HubState::refuse(const Sender& sender, std::string_view address, std::string_view reason) {
  if (!error_replies_.admit()) return;
  log::warning("OSC {}: {}", in_quotes(address), reason);
  audience.reply(sender, error_message(address, reason));
}

void HubState::report_fault(const std::string& address, const std::string& reason,
                            const Sender& sender) {
  clear_fault(address);
  faults_.push_back({address, reason});
  if (error_replies_.admit()) audience.broadcast(error_message(address, reason), sender);
}

void HubState::clear_fault(const std::string& address) {
  std::erase_if(faults_, [&](const Fault& fault) { return fault.address == address; });
}

void HubState::add_readings(Status& status) const {
  status.midi_devices = midi_devices;
  if (!faults_.empty()) status.error = faults_.back().reason;
  engine.measure(status);
  status.dropped += lost_packets;
}

Status HubState::readings() const {
  Status status;
  add_readings(status);
  return status;
}

Status HubState::status() {
  Status status;
  for (int part = 0; part < max_parts && tree.patch(part).info; ++part) {
    const Branch& patch = tree.patch(part);
    status.parts.push_back({.name = find_node(tree.root(), part_address(part))->description,
                            .patch = patch.patch_name,
                            .title = patch.info->header.name,
                            .edited = !patch.edits().empty()});
  }
  add_readings(status);
  if (const OscMethod* tempo = tree.mixer(master_part).find(Target::Kind::tempo)) {
    status.tempo = tempo->value;
  }
  if (learning) status.learning = learning->address;
  status.bindings = bindings;
  return status;
}

void HubState::publish_readings() {
  const Status now = readings();
  for (const StatusReading& reading : status_readings()) {
    if (reading.fed_back) tree.show(std::string("/status/") + reading.name, reading.read(now));
  }
}

std::shared_ptr<const Structure> Hub::structure() const { return lock()->tree.structure(); }

std::vector<OscArgument> Hub::read(const OscNode& node) const {
  if (!node.readable()) return {};
  return {answer_query(*lock(), node)};
}

Status Hub::status() const { return lock()->status(); }

Levels Hub::levels() const {
  Levels levels = link_.levels();
  levels.parts.resize(structure()->parts.size());
  return levels;
}

void Hub::read_scope(std::span<float> left, std::span<float> right) const {
  link_.read_scope(left, right);
}

std::optional<SessionId> Hub::open_session(std::function<void()> wake) {
  return lock()->audience.open_session(std::move(wake));
}

void Hub::close_session(SessionId session) {
  const Locked state = lock();
  const std::optional<SourceId> source = state->audience.source_of({.session = session});
  if (!source) return;
  state->audience.close_session(session);
  link_.send({.source = *source, .body = event::SourceLost{}});
  centre_bends(*state, *source);
}

void Hub::submit(SessionId session, std::string_view packet) {
  dispatch_packet(*this, packet, {.session = session});
}

Feedback Hub::pull(SessionId session, std::size_t max_values) {
  return lock()->audience.pull(session, max_values);
}

}  // namespace racksynth
