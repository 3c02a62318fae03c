#include "io/jack/library_log.hpp"

#include <jack/jack.h>

#include <array>
#include <atomic>
#include <cstring>

namespace racksynth {
namespace {

struct JackMessage {
  enum class State : std::uint8_t { empty, busy, full };

  bool claim(State from) { return state.compare_exchange_strong(from, State::busy); }

  std::atomic<State> state = State::empty;
  bool is_error = false;
  std::array<char, 240> text{};
};

std::array<JackMessage, 16> jack_messages;

void keep_jack_message(const char* text, bool is_error) {
  for (JackMessage& slot : jack_messages) {
    if (!slot.claim(JackMessage::State::empty)) continue;
    slot.is_error = is_error;
    std::strncpy(slot.text.data(), text, slot.text.size() - 1);
    slot.state = JackMessage::State::full;
    return;
  }
}

}  // namespace

void capture_jack_messages() {
  jack_set_error_function([](const char* text) { keep_jack_message(text, true); });
  jack_set_info_function([](const char* text) { keep_jack_message(text, false); });
}

void log_jack_messages(log::Level error_level) {
  for (JackMessage& slot : jack_messages) {
    if (!slot.claim(JackMessage::State::full)) continue;
    const std::string_view text = slot.text.data();
    log::write(slot.is_error ? error_level : log::Level::debug, "libjack: {}",
               fmt::make_format_args(text));
    slot.state = JackMessage::State::empty;
  }
}

}  // namespace racksynth
