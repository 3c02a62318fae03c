#include "control/daemon/status.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "engine/input_error.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

using StatusJson = nlohmann::ordered_json;

double to_thousandths(double number) { return std::round(number * 1000) / 1000; }

std::string status_lines(const StatusJson& status) {
  std::string text;
  const auto line = [&](const std::string& label, const std::string& value) {
    text += fmt::format("{:<9}{}\n", label, printable(value));
  };
  const auto count = [&](const char* key) { return status.at(key).get<std::uint64_t>(); };
  const auto real = [&](const char* key) { return status.at(key).get<double>(); };
  const auto words = [](const StatusJson& object, const char* key) {
    return object.at(key).get<std::string>();
  };

  const auto seconds = static_cast<std::uint64_t>(real("uptime_seconds"));
  line("Up", fmt::format("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60));
  line("JACK", status.at("jack_connected").get<bool>()
                   ? fmt::format("{} Hz, {} frames", count("rate"), count("period"))
                   : "waiting for the server");
  line("Load", fmt::format("{:.1f}% (peak {:.1f}%){}", 100 * real("load"), 100 * real("peak_load"),
                           status.at("economy").get<bool>() ? ", at lowered quality" : ""));
  line("Voices", fmt::format("{} sounding, {} shed, {} reset", count("voices"), count("shed"),
                             count("resets")));
  line("Cycles",
       fmt::format("{}, {} late, {} xruns", count("cycles"), count("late"), count("xruns")));
  line("Dropped", fmt::format("{} events", count("dropped")));
  line("Tempo", fmt::format("{:.1f}", real("tempo")));
  int number = 0;
  for (const StatusJson& part : status.at("parts")) {
    const std::string name = words(part, "name");
    line("Part " + std::to_string(++number),
         fmt::format("{}{}{}, {} sounding", name.empty() ? "" : name + ": ", words(part, "patch"),
                     part.at("edited").get<bool>() ? " (edited)" : "",
                     part.at("voices").get<int>()));
  }
  if (status.at("midi_devices").empty()) line("MIDI", "no device");
  for (const StatusJson& device : status.at("midi_devices"))
    line("MIDI", device.get<std::string>());
  for (const StatusJson& binding : status.at("bindings")) {
    line("Control", words(binding, "control") + " moves " + words(binding, "address"));
  }
  if (!words(status, "learning").empty()) line("Learning", words(status, "learning"));
  if (!words(status, "error").empty()) line("Error", words(status, "error"));
  return text;
}

}  // namespace

std::string status_json(const Status& status) {
  StatusJson json{{"uptime_seconds", to_thousandths(status.uptime_seconds)},
                  {"jack_connected", status.jack_connected},
                  {"rate", status.rate},
                  {"period", status.period},
                  {"tempo", to_thousandths(status.tempo)},
                  {"voices", status.voices},
                  {"load", to_thousandths(status.load)},
                  {"peak_load", to_thousandths(status.peak_load)},
                  {"economy", status.economy},
                  {"cycles", status.cycles},
                  {"late", status.late},
                  {"xruns", status.xruns},
                  {"shed", status.shed},
                  {"dropped", status.dropped},
                  {"resets", status.resets},
                  {"parts", StatusJson::array()},
                  {"midi_devices", status.midi_devices},
                  {"error", status.error},
                  {"learning", status.learning},
                  {"bindings", StatusJson::array()}};
  for (const PartStatus& part : status.parts) {
    json["parts"].push_back({{"name", part.name},
                             {"patch", part.patch},
                             {"title", part.title},
                             {"edited", part.edited},
                             {"voices", part.voices}});
  }
  for (const BindingStatus& binding : status.bindings) {
    json["bindings"].push_back({{"address", binding.address}, {"control", binding.control}});
  }
  return json.dump(-1, ' ', false, StatusJson::error_handler_t::replace);
}

std::string status_text(const std::string& json) {
  try {
    return status_lines(StatusJson::parse(json));
  } catch (const StatusJson::exception&) {
    throw InputError({}, "the answer is not the status of a racksynth");
  }
}

}  // namespace racksynth
