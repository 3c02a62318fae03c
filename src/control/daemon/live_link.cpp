#include "control/daemon/live_link.hpp"

#include <algorithm>

namespace racksynth {

namespace {

Producer producer_of(const Event& event) {
  if (event.source == source::osc) return Producer::osc;
  return event.source >= source::first_panel ? Producer::panel : Producer::control;
}

}  // namespace

void LiveLink::send(const Event& event) { audio_.queue(producer_of(event)).push(event); }

void LiveLink::send_note(const Event& event, std::chrono::steady_clock::time_point arrival) {
  audio_.queue(producer_of(event)).push(event, stamp_of(arrival));
}

void LiveLink::measure(Status& status) const {
  const AudioStatus audio = audio_.status();
  const EngineStatus engine = audio_.engine()->status();
  const std::chrono::duration<double> uptime = std::chrono::steady_clock::now() - started_;
  status.uptime_seconds = uptime.count();
  status.jack_connected = audio.connected && audio.rate == ready_rate_;
  status.rate = status.jack_connected ? audio.rate : 0;
  status.period = status.jack_connected ? audio.period : 0;
  status.voices = engine.voices;
  status.load = engine.load.load;
  status.peak_load = engine.load.peak_load;
  status.economy = engine.load.economy;
  status.cycles = audio.cycles;
  status.late = audio.late;
  status.xruns = audio.xruns;
  status.shed = audio.shed;
  status.dropped = audio.dropped;
  status.resets = engine.resets;
  for (std::size_t part = 0; part < status.parts.size(); ++part) {
    status.parts[part].voices = engine.parts[part].voices;
  }
}

std::uint64_t LiveLink::frames() const { return audio_.engine()->status().frames; }

Levels LiveLink::levels() const {
  const EngineStatus engine = audio_.engine()->status();
  Levels levels{engine.peak.left, engine.peak.right};
  for (const EngineStatus::Part& part : engine.parts) {
    levels.parts.push_back(std::max(part.peak.left, part.peak.right));
  }
  return levels;
}

void LiveLink::read_scope(std::span<float> left, std::span<float> right) const {
  audio_.engine()->read_scope(left, right);
}

}  // namespace racksynth
