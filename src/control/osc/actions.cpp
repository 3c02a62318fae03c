#include "control/osc/actions.hpp"

#include <cmath>

#include "control/files/table_reader.hpp"
#include "control/files/toml.hpp"
#include "control/osc/arguments.hpp"
#include "control/osc/dispatch.hpp"

namespace racksynth {
namespace {

constexpr float max_note_seconds = 3600;
constexpr float max_program = (1 << 21) - 1;  // Fourteen bits of bank and seven of program.

class OscAction {
 public:
  OscAction(HubState& hub, const OscNode& node, const OscMessage& message, const Sender& sender,
            SourceId source)
      : hub_(hub),
        node_(node),
        method_(*node.method),
        message_(message),
        sender_(sender),
        source_(source) {}

  void run() {
    switch (method_.kind) {
      case Kind::value:
        return set_value();
      case Kind::note:
        return play(number_argument(message_, 0, "the key", 0, 127), 1);
      case Kind::key:
        return play(static_cast<float>(method_.number), 0);
      case Kind::bend:
        return bend();
      case Kind::cc:
        return control();
      case Kind::program:
        return ask(Request::program, "", whole_number(0, "the program", max_program));
      case Kind::label:
      case Kind::reading:
      case Kind::status:
        throw InputError({}, "it can only be read");
      default:
        if (!is_button_release(message_)) press();
    }
  }

 private:
  using Kind = OscMethod::Kind;
  using Request = ControlRequest::Kind;

  void press() {
    switch (method_.kind) {
      case Kind::patch:
        return ask(Request::select, patch_name());
      case Kind::step:
        return ask(Request::step, "", method_.number);
      case Kind::save:
        return ask(Request::save, starts_with_text() ? patch_name() : "");
      case Kind::revert:
        return ask(Request::revert);
      case Kind::reload:
        return ask(Request::reload);
      case Kind::panic:
        return panic();
      case Kind::learn:
        return learn();
      case Kind::unlearn:
        return ask(Request::unlearn, named_value().node.lock()->address);
      case Kind::subscribe:
        return subscribe();
      default:
        if (sender_.peer) hub_.audience.unsubscribe(*sender_.peer, port());
    }
  }

  [[nodiscard]] std::uint8_t part() const { return static_cast<std::uint8_t>(method_.part); }

  [[nodiscard]] int whole_number(std::size_t index, const char* what, float max) const {
    return static_cast<int>(std::lround(number_argument(message_, index, what, 0, max)));
  }

  [[nodiscard]] bool starts_with_text() const {
    return !message_.arguments.empty() &&
           std::holds_alternative<std::string>(message_.arguments.front());
  }

  [[nodiscard]] std::string patch_name() const {
    std::string name = text_argument(message_, 0, "the patch's name");
    if (lower_case(name).ends_with(".toml")) name.erase(name.rfind('.'));
    if (is_library_name(name)) return name;
    throw InputError({}, in_quotes(name) + " cannot name a patch: use 1 to 100 bytes, with no " +
                             "slash, and no dot or space at either end");
  }

  void send(const Event::Body& body) {
    const Event event{.source = source_, .body = body};
    if (sender_.arrival && std::holds_alternative<event::PartNote>(body)) {
      hub_.engine.send_note(event, *sender_.arrival);
    } else {
      hub_.engine.send(event);
    }
  }

  void ask(Request kind, std::string text = "", int number = 0) {
    if (!hub_.request({kind, method_.part, std::move(text), number, sender_, node_.address},
                      source_)) {
      throw InputError({}, "too many requests are waiting");
    }
  }

  void set_value() {
    const ParamSpec& spec = *method_.spec;
    float value = value_argument(message_, spec, node_.normalised);
    // Feedback that a controller sends back must not nudge the value by a rounding error.
    if (node_.normalised && osc_number(message_.arguments[0]) == spec.to_normal(method_.value)) {
      value = method_.value;
    }
    send(event::SetValue{method_.target, value});
    hub_.tree.set(method_, value, sender_, &node_);
    hub_.check_for_rebuild(method_);
  }

  void play(float key, std::size_t velocity_at) {
    event::PartNote note{part(), key, velocity_argument(message_, velocity_at)};
    if (message_.arguments.size() > velocity_at + 1) {
      note.seconds = number_argument(message_, velocity_at + 1, "the length", 0, max_note_seconds);
    }
    send(note);
  }

  void bend() {
    const float position = number_argument(message_, 0, "the bend", -1, 1);
    send(event::PartBend{part(), position});
    method_.number = source_;
    hub_.tree.show(method_, double{position}, sender_);
  }

  void control() {
    const float number = number_argument(message_, 0, "the controller", -1, 128);
    if (number < 0 || number > 127) throw InputError({}, "the controller must be 0 to 127");
    float value = number_argument(message_, 1, "the value", 0, 127);
    if (std::holds_alternative<bool>(message_.arguments[1])) value *= 127;
    send(event::PartControl{part(), static_cast<std::uint8_t>(std::lround(number)), value});
  }

  void panic() {
    send(event::Panic{});
    ++hub_.panics;
    centre_bends(hub_, std::nullopt);
  }

  [[nodiscard]] const OscMethod& named_value() const {
    const std::string& address = text_argument(message_, 0, "the address");
    const NodePtr node = find_node(hub_.tree.root(), address);
    if (node && node->method && node->method->kind == Kind::value) return *node->method;
    throw InputError({}, in_quotes(address) + " is not the address of a value");
  }

  void learn() {
    if (text_argument(message_, 0, "the address").empty()) return hub_.set_learning({}, sender_);
    const OscMethod& value = named_value();
    LearnRequest request{value.node.lock()->address};
    if (hub_.learning && hub_.learning->address == request.address) return hub_.set_learning({});

    const std::vector<OscArgument>& arguments = message_.arguments;
    std::size_t next = 1;
    if (arguments.size() > next && std::holds_alternative<std::string>(arguments[next])) {
      const std::string mode = text_argument(message_, next++, "the mode").substr(0, 64);
      request.mode =
          static_cast<Binding::Mode>(as_choice(text_value(mode), "mode", binding_mode_names()));
    }
    if (arguments.size() > next + 1) {
      const ParamSpec& spec = *value.spec;
      request.range = {number_argument(message_, next, "the range", spec.min, spec.max),
                       number_argument(message_, next + 1, "the range", spec.min, spec.max)};
    }
    hub_.set_learning(std::move(request), sender_);
  }

  /// Nothing for the 1 of a button, as for no argument.
  [[nodiscard]] std::optional<std::uint16_t> port() const {
    if (message_.arguments.empty()) return std::nullopt;
    const float number = number_argument(message_, 0, "the port", 0, UINT16_MAX + 1);
    if (number < 1 || number > UINT16_MAX) throw InputError({}, "the port must be 1 to 65535");
    return number == 1 ? std::nullopt : std::optional(static_cast<std::uint16_t>(number));
  }

  void subscribe() {
    const std::optional<std::uint16_t> wanted = port();
    if (sender_.peer && wanted && hub_.is_own({sender_.peer->address, *wanted})) {
      throw InputError({}, "that is racksynth's own port");
    }
    hub_.publish_readings();
    const auto now = std::chrono::steady_clock::now();
    if (!hub_.audience.subscribe(sender_, wanted, hub_.tree.root(), now)) {
      throw InputError({}, "there are " + std::to_string(Audience::max_udp_subscribers) +
                               " subscribers already");
    }
  }

  HubState& hub_;
  const OscNode& node_;
  OscMethod& method_;
  const OscMessage& message_;
  const Sender& sender_;
  SourceId source_;
};

}  // namespace

void act_on_message(HubState& hub, const OscNode& node, const OscMessage& message,
                    const Sender& sender, SourceId source) {
  OscAction(hub, node, message, sender, source).run();
}

}  // namespace racksynth
