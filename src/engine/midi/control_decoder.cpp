#include "engine/midi/control_decoder.hpp"

#include <utility>

namespace racksynth {
namespace {

/// A control that sends only its high bits must still reach 1.
float wide_position(int high, int low) {
  return low > 127 ? static_cast<float>(high) / 127 : static_cast<float>(high << 7 | low) / 16383;
}

MidiControl control_of(MidiControl::Kind kind, int number) {
  return {kind, static_cast<std::uint16_t>(number)};
}

}  // namespace

DecodedControl ControlDecoder::control(int number, float value) {
  const auto whole = static_cast<std::uint8_t>(value);
  const int pair = number % cc::fine;
  const std::optional<float> pair_before = pair_position(pair);
  const std::uint8_t before = std::exchange(values_[number], whole);

  DecodedControl decoded{.plain = {control_of(MidiControl::Kind::cc, number), value, value / 127}};
  if (before != unknown) decoded.plain.previous = static_cast<float>(before) / 127;

  if (number >= cc::nrpn_low && number <= cc::rpn_high) {
    select(number, whole);
  } else if (cc::edits_parameter(number) && (selected_ & ~nrpn_flag) != rpn::none) {
    enter_data(number, whole, decoded);
  } else if (number == cc::reset_controllers) {
    deselect();
  } else if (number < cc::fine) {
    // New high bits clear the low ones, which follow if the device has any.
    std::uint8_t& low = values_[number + cc::fine];
    const bool has_low = low != unknown && whole < 127;
    if (low != unknown) low = 0;
    decoded.wide = {control_of(MidiControl::Kind::cc14, pair), value,
                    has_low ? wide_position(whole, 0) : value / 127, pair_before};
  } else if (number < 2 * cc::fine && pair_before) {
    decoded.wide = {control_of(MidiControl::Kind::cc14, pair),
                    static_cast<float>(values_[pair]) + value / 128,
                    wide_position(values_[pair], whole), pair_before};
  }
  return decoded;
}

std::optional<float> ControlDecoder::pair_position(int number) const {
  if (values_[number] == unknown) return std::nullopt;
  return wide_position(values_[number], values_[number + cc::fine]);
}

void ControlDecoder::select(int number, int value) {
  const bool high = number == cc::nrpn_high || number == cc::rpn_high;
  const int flag = number <= cc::nrpn_high ? nrpn_flag : 0;
  selected_ = flag | (high ? value << 7 | (selected_ & 0x7F) : (selected_ & 0x3F80) | value);
}

void ControlDecoder::enter_data(int number, int value, DecodedControl& decoded) {
  const bool known = data_owner_ == selected_;
  std::optional<float> before;
  if (known) before = wide_position(data_high_, data_low_);

  int step = 0;
  if (number == cc::increment || number == cc::decrement) {
    step = number == cc::increment ? 1 : -1;
  } else if (number == cc::data_entry) {
    data_owner_ = selected_;
    data_high_ = static_cast<std::uint8_t>(value);
    data_low_ = known && data_low_ != unknown ? 0 : unknown;
  } else if (known) {
    data_low_ = static_cast<std::uint8_t>(value);
  } else {
    return;
  }

  const int low = data_low_ == unknown ? 0 : data_low_;
  if ((selected_ & nrpn_flag) == 0) {
    decoded.rpn = {selected_, data_high_, low, step};
  } else {
    decoded.wide = {control_of(MidiControl::Kind::nrpn, selected_ & ~nrpn_flag),
                    static_cast<float>(data_high_) + static_cast<float>(low) / 128,
                    wide_position(data_high_, data_low_), before, step};
  }
}

ControlMove ControlDecoder::bend(int low, int high) {
  // There is one step fewer above the centre than below, yet both ends must reach the range.
  const int offset = (high << 7 | low) - 8192;
  const float position = 0.5F + static_cast<float>(offset) / (offset > 0 ? 16382.0F : 16384.0F);
  return {control_of(MidiControl::Kind::bend, 0), static_cast<float>(high), position,
          std::exchange(bend_, position)};
}

ControlMove ControlDecoder::pressure(int value) {
  const float position = static_cast<float>(value) / 127;
  return {control_of(MidiControl::Kind::pressure, 0), static_cast<float>(value), position,
          std::exchange(pressure_, position)};
}

}  // namespace racksynth
