#include "engine/midi/router.hpp"

#include <algorithm>
#include <cmath>

#include "engine/handover.hpp"

namespace racksynth {

Router::Router(double rate, Rack& rack, Outbox& outbox)
    : rack_(rack),
      outbox_(outbox),
      mapper_(rate, rack, outbox),
      sensing_timeout_frames_(static_cast<std::int64_t>(sensing_timeout_seconds * rate)) {}

void Router::handle(const Event& event, std::int64_t frame) {
  const SourceId source = event.source < source::count ? event.source : source::control;
  frame_ = frame;
  sources_[source].last_frame = frame;
  std::visit([&](const auto& body) { on(source, body); }, event.body);
}

void Router::prepare_block(std::int64_t frame) {
  mapper_.prepare_block();
  if (frame < next_sensing_check_) return;
  next_sensing_check_ = frame + sensing_timeout_frames_;
  for (int id = 0; id < source::count; ++id) {
    if (!sources_[id].sensing) continue;
    const std::int64_t due = sources_[id].last_frame + sensing_timeout_frames_;
    if (due > frame) {
      next_sensing_check_ = std::min(next_sensing_check_, due);
    } else {
      on(static_cast<SourceId>(id), event::SourceLost{});
      outbox_.post(notice::SourceTimedOut{static_cast<SourceId>(id)});
    }
  }
}

template <class Act>
void Router::each_listener(SourceId source, int channel, Act act) {
  for (Part* part : rack_.active_parts()) {
    if (const std::optional<Slot> where = part->slot_of(source, channel)) act(*part, *where);
  }
}

void Router::on(SourceId source, const event::Midi& raw) {
  if (raw.status < status::note_off) return;
  const int data_bytes = status::data_bytes(raw.status);
  if ((data_bytes > 0 && raw.data1 > 127) || (data_bytes > 1 && raw.data2 > 127)) return;
  if (raw.status < status::sysex) {
    channel_message(source, raw);
  } else {
    system_message(source, raw);
  }
}

void Router::channel_message(SourceId source, const event::Midi& message) {
  const int channel = status::channel_of(message.status);
  const int kind = status::kind_of(message.status);
  const auto key = static_cast<float>(message.data1);
  ControlDecoder& decoder = sources_[source].channels[channel];
  switch (kind) {
    case status::note_off:
    case status::note_on:
      each_listener(source, channel, [&](Part& part, Slot where) {
        part.midi_note({source, where, key}, kind == status::note_on ? message.data2 : 0);
      });
      break;
    case status::key_pressure:
      each_listener(source, channel, [&](Part& part, Slot where) {
        part.keyboard().set_key_pressure({source, where, key},
                                         static_cast<float>(message.data2) / 127);
      });
      break;
    case status::control:
      control_change(source, channel, message.data1, message.data2);
      break;
    case status::program:
      each_listener(source, channel,
                    [&](Part& part, Slot where) { part.program_change(where, message.data1); });
      break;
    case status::channel_pressure: {
      const ControlMove move = decoder.pressure(message.data1);
      mapper_.from_midi(source, channel, move);
      each_listener(source, channel, [&](Part& part, Slot where) {
        part.interpreter().pressure(source, where, move.position);
      });
      break;
    }
    default: {
      const ControlMove move = decoder.bend(message.data1, message.data2);
      const PartSet bound = mapper_.from_midi(source, channel, move);
      each_listener(source, channel, [&](Part& part, Slot where) {
        const bool taken = bound[part.index()] && !slot::is_member(where);
        part.interpreter().bend(source, where, taken ? 0 : bend_of(move));
      });
    }
  }
}

void Router::control_change(SourceId source, int channel, int number, int value) {
  const DecodedControl decoded =
      sources_[source].channels[channel].control(number, static_cast<float>(value));
  if (decoded.rpn && decoded.rpn->number == rpn::mpe_configuration) {
    const bool from_manager =
        channel == MpeZones::lower_manager || channel == MpeZones::upper_manager;
    if (number != cc::data_entry || !from_manager) return;
    each_listener(source, channel,
                  [&](Part& part, Slot /*where*/) { part.configure_mpe(source, channel, value); });
    return;
  }
  const PartSet bound = mapper_.from_midi(source, channel, decoded.plain, decoded.wide);
  each_listener(source, channel, [&](Part& part, Slot where) {
    part.interpreter().control(source, where, decoded, bound[part.index()]);
  });
}

void Router::system_message(SourceId source, const event::Midi& message) {
  switch (message.status) {
    case status::clock:
      rack_.tempo().pulse(source, frame_, Tempo::midi_pulses_per_beat);
      break;
    case status::start:
    case status::resume:
    case status::stop:
    case status::song_position:
      rack_.tempo().sequence(source, message);
      break;
    case status::active_sensing:
      sources_[source].sensing = true;
      break;
    case status::system_reset:
      for (Part* part : rack_.active_parts()) {
        if (!part->hears(source)) continue;
        part->panic();
        part->reset();
      }
      on(source, event::SourceLost{});
      break;
    default:
      break;
  }
}

void Router::on(SourceId source, const event::SysEx& piece) {
  for (std::size_t i = 0; i < std::min<std::size_t>(piece.size, piece.bytes.size()); ++i) {
    const auto message = sources_[source].sysex.add(piece.bytes[i]);
    if (!message) continue;
    const std::optional<SysExMeaning> meaning = read_sysex(*message);
    if (!meaning) continue;
    if (std::holds_alternative<sysex::Reset>(*meaning)) sources_[source].channels.fill({});
    for (Part* part : rack_.active_parts()) {
      if (part->hears(source)) part->system_exclusive(source, *meaning);
    }
  }
}

void Router::on(SourceId source, const event::PartNote& note) {
  if (Part* part = rack_.find_part(note.part)) part->direct_note(source, note);
}

void Router::on(SourceId source, const event::PartBend& bend) {
  Part* part = rack_.find_part(bend.part);
  if (part == nullptr || !std::isfinite(bend.position)) return;
  part->interpreter().bend(source, slot::common, std::clamp(bend.position, -1.0F, 1.0F));
}

void Router::on(SourceId source, const event::PartControl& control) {
  Part* part = rack_.find_part(control.part);
  if (part == nullptr || control.number >= midi_controllers || !std::isfinite(control.value))
    return;
  const DecodedControl decoded =
      part_decoders_[control.part].control(control.number, std::clamp(control.value, 0.0F, 127.0F));
  part->interpreter().control(source, slot::common, decoded,
                              mapper_.from_part(control.part, decoded));
}

void Router::on(SourceId /*source*/, const event::SetValue& set) {
  rack_.set(set.target, set.value);
}

void Router::on(SourceId source, const event::SourceLost& /*lost*/) {
  for (Part* part : rack_.active_parts()) part->interpreter().forget(source);
  sources_[source].channels.fill({});
  sources_[source].sysex.abandon();
  sources_[source].sensing = false;
}

void Router::on(SourceId source, const event::SourceRouting& routing) {
  for (int i = 0; i < max_parts; ++i) rack_.part(i).route(source, (routing.parts >> i & 1) != 0);
}

void Router::on(SourceId /*source*/, const event::Panic& /*panic*/) { rack_.panic(); }

void Router::on(SourceId /*source*/, const event::Learn& learn) { mapper_.arm(learn.armed); }

void Router::on(SourceId /*source*/, const event::AwaitPatch& await) {
  if (Part* part = rack_.find_part(await.part)) part->await_patch(await.request);
}

void Router::on(SourceId /*source*/, const event::KeepPatch& keep) {
  if (Part* part = rack_.find_part(keep.part)) part->answer(keep.request);
}

void Router::on(SourceId /*source*/, const event::Install& install) {
  if (install.handover == nullptr) return;
  if (auto* map = std::get_if<MidiMap>(&install.handover->content)) {
    mapper_.install(install.handover, *map);
  } else {
    rack_.install(install.handover);
  }
}

}  // namespace racksynth
