// Turns nodes into operations: one for each channel, with sums, modulators and the crossings
// between voices and effects made explicit.
#include <algorithm>
#include <tuple>

#include "engine/graph/operations.hpp"
#include "engine/graph/plumbing.hpp"
#include "engine/graph/setup.hpp"
#include "engine/instruction_set.hpp"
#include "engine/voice/voice_state.hpp"

namespace racksynth {
namespace {

/// A long sum is a chain of short ones, so that few of its terms need a buffer at once.
constexpr std::size_t terms_per_sum = 4;
/// Asks a stereo source for the mean of its channels.
constexpr int middle = 2;

class Lowering {
 public:
  Lowering(Netlist& netlist, Program& program)
      : netlist_(netlist),
        program_(program),
        plumbing_(*netlist.instruction_set.plumbing),
        node_outputs_(netlist.nodes.size()) {}

  Operations run() {
    for (const NetKnob& knob : netlist_.knobs) {
      program_.knobs.push_back({knob.info.initial, !knob.info.spec->continuous(), knob.scope});
    }
    silence_ = knob_signal(add_knob());
    program_.controllers.resize(controller_count + 1);
    program_.stereo_bus = netlist_.stereo_bus;
    program_.voices.state_registers = sizeof(VoiceScalars) / sizeof(float);
    program_.effects.state_registers = program_.voices.state_registers;
    const int bus_channels = netlist_.stereo_bus ? 2 : 1;
    for (int channel = 0; channel < bus_channels; ++channel) add_bus(silence_);

    for (const int index : netlist_.order) lower_node(index);

    working_for(Scope::voice, -1);
    for (int channel = 0; channel < bus_channels; ++channel) {
      const SignalId sum = sum_of(netlist_.voice_out, channel);
      result_.bus_sources[channel] = sum;
    }
    lower_output();
    write_delayed_signals();
    return std::move(result_);
  }

 private:
  /// One channel of one source.
  struct Tap {
    Source::Kind kind;
    int index;
    int output;
    int channel;

    auto operator<=>(const Tap&) const = default;
  };
  struct DelayedTap {
    Tap tap;
    Scope reader;
    SignalId kept;
  };

  void working_for(Scope scope, int node) {
    scope_ = scope;
    node_ = node;
  }

  void lower_node(int index) {
    NetNode& node = netlist_.nodes[index];
    working_for(node.scope(), index);
    const std::size_t output_count = node.descriptor().outputs.size();
    node_outputs_[index].resize(2 * output_count);
    for (int channel = 0; channel < (node.per_channel ? 2 : 1); ++channel) {
      const Operation operation = node_operation(node, node.per_channel ? channel : middle);
      if (channel == 0) adapt(node, operation);
      const std::vector<SignalId> outputs = result_.list[add(operation)].outputs;
      for (std::size_t o = 0; o < output_count; ++o) {
        node_outputs_[index][2 * o + channel] = outputs[2 * o];
        if (!node.per_channel) node_outputs_[index][2 * o + 1] = outputs[2 * o + 1];
      }
    }
    program_.modules.push_back(std::move(node.module));
  }

  Operation node_operation(const NetNode& node, int channel) {
    Operation operation{.module = node.module.get(), .is_node = true};
    for (std::size_t input = 0; input < node.inputs.size(); ++input) {
      const auto& sources = node.inputs[input];
      const bool both = node.descriptor().inputs[input].stereo && netlist_.any_stereo(sources);
      const SignalId left = sum_of(sources, both ? 0 : channel);
      operation.inputs.push_back(left);
      operation.inputs.push_back(both ? sum_of(sources, 1) : left);
    }
    for (std::size_t value = 0; value < node.values.size(); ++value) {
      operation.values.push_back(value_of(node, static_cast<int>(value), channel));
    }
    const Rate needed = std::max(output_rate(operation.inputs), output_rate(operation.values));
    for (const OutputSpec& output : node.descriptor().outputs) {
      const bool slow = output.rate == OutputRate::slow ||
                        (output.rate == OutputRate::as_needed && needed == Rate::slow);
      const Rate rate = slow ? Rate::slow : Rate::audio;
      const SignalId left = add_signal({0, rate, Space::scratch});
      operation.outputs.push_back(left);
      operation.outputs.push_back(output.stereo ? add_signal({0, rate, Space::scratch}) : left);
    }
    return operation;
  }

  void adapt(NetNode& node, const Operation& operation) {
    std::vector<Rate> inputs;
    std::vector<Rate> params;
    for (std::size_t i = 0; i < operation.inputs.size(); i += 2) {
      inputs.push_back(rate_of(operation.inputs[i]));
    }
    for (std::size_t p = 0; p < node.lists.size(); ++p)
      params.push_back(rate_of(operation.values[p]));
    Setup setup(netlist_, node);
    node.module->adapt(setup, inputs, params);
  }

  SignalId value_of(const NetNode& node, int value, int channel) {
    const ParamSpec& param = node.param_of(value);
    const bool placeholder = static_cast<std::size_t>(value) < node.lists.size() &&
                             (param.kind == ParamKind::list || param.kind == ParamKind::data);
    if (placeholder) return silence_;

    std::vector<SignalId> terms{knob_signal(node.values[value])};
    std::vector<float> amounts;
    for (const Modulation& modulation : node.modulations) {
      if (modulation.value != value) continue;
      terms.push_back(read(modulation.source, channel));
      amounts.push_back(modulation.amount);
    }
    // A composite's knob may have a wider range than the parameter that it is linked to.
    const ParamSpec& knob = *netlist_.knob(node.values[value]).info.spec;
    const bool too_wide = param.continuous() && (knob.min < param.min || knob.max > param.max);
    if (amounts.empty() && !too_wide) return terms.front();
    return compute(plumbing_.modulator(param, std::move(amounts)), terms);
  }

  SignalId sum_of(const std::vector<Source>& sources, int channel) {
    std::vector<SignalId> terms;
    const auto collapse = [&] {
      terms = {compute(plumbing_.weighted_sum(std::vector(terms.size(), 1.0F)), terms)};
    };
    for (const Source& source : sources) {
      if (terms.size() == terms_per_sum) collapse();
      terms.push_back(read(source, channel));
    }
    if (terms.size() > 1) collapse();
    return terms.empty() ? silence_ : terms.front();
  }

  SignalId read(const Source& source, int channel) {
    Source whole = source;
    whole.channel = Source::both_channels;
    if (source.channel != Source::both_channels) channel = source.channel;
    if (!netlist_.stereo(whole)) channel = 0;
    if (channel == middle) {
      return compute(plumbing_.weighted_sum({0.5F, 0.5F}), {read(source, 0), read(source, 1)});
    }
    const Tap tap{source.kind, source.index, source.output, channel};
    const auto key = std::tuple(tap, scope_, source.delayed);
    auto found = known_.find(key);
    if (found == known_.end()) {
      found = known_.emplace(key, source.delayed ? delayed(tap) : current(tap)).first;
    }
    return found->second;
  }

  [[nodiscard]] Scope scope_of(const Tap& tap) const {
    return tap.kind == Source::Kind::module ? netlist_.nodes[tap.index].scope() : Scope::effect;
  }

  /// The signal as it is in this block, brought into the current scope.
  SignalId current(const Tap& tap) {
    switch (tap.kind) {
      case Source::Kind::note:
        return add_signal({static_cast<std::uint32_t>(tap.index), Rate::slow, Space::state});
      case Source::Kind::controller: {
        auto& knob = program_.controllers[tap.index];
        if (!knob) knob = add_knob();
        return knob_signal(*knob);
      }
      case Source::Kind::input: {
        auto& input = program_.inputs[tap.index];
        if (!input) input = shared_ref(Rate::audio);
        return add_signal(*input);
      }
      case Source::Kind::bus:
        return add_signal(program_.bus_sums[tap.channel]);
      case Source::Kind::module:
        break;
    }
    const SignalId own = node_outputs_[tap.index][2 * tap.output + tap.channel];
    if (scope_of(tap) == scope_) return own;
    if (scope_ == Scope::effect) return add_signal(add_bus(own));
    const SignalId shared = add_signal(shared_ref(rate_of(own)));
    result_.early_exports.push_back(write(plumbing_.broadcaster(), Scope::effect, own, shared));
    return shared;
  }

  /// The signal as it was in the last block. Its writer is added once every node is lowered.
  SignalId delayed(const Tap& tap) {
    SignalRef ref{0, Rate::audio, Space::state};
    if (scope_ == Scope::voice && scope_of(tap) == Scope::effect) {
      ref = shared_ref(Rate::audio);
    } else {
      Stage& stage = scope_ == Scope::voice ? program_.voices : program_.effects;
      ref.offset = static_cast<std::uint32_t>(stage.state_registers);
      stage.state_registers += block_frames;
    }
    delayed_.push_back({tap, scope_, add_signal(ref)});
    return delayed_.back().kept;
  }

  void write_delayed_signals() {
    for (const DelayedTap& late : delayed_) {
      const bool exported = result_.signals[late.kept].ref.space == Space::shared;
      working_for(exported ? Scope::effect : late.reader, -1);
      auto copier = exported ? plumbing_.broadcaster() : plumbing_.weighted_sum({1.0F});
      result_.late_writes.push_back(write(std::move(copier), scope_, current(late.tap), late.kept));
    }
  }

  void lower_output() {
    const auto& out = netlist_.out;
    const bool has_effects = std::any_of(netlist_.order.begin(), netlist_.order.end(), [&](int i) {
      return netlist_.nodes[i].scope() == Scope::effect;
    });
    const bool bus_alone = out.size() == 1 && out[0].kind == Source::Kind::bus &&
                           out[0].channel == Source::both_channels;
    if (bus_alone && !has_effects && delayed_.empty()) return;
    working_for(Scope::effect, -1);
    const SignalId left = sum_of(out, 0);
    result_.outputs = {left, netlist_.any_stereo(out) ? sum_of(out, 1) : left};
  }

  [[nodiscard]] Rate rate_of(SignalId signal) const { return result_.signals[signal].ref.rate; }

  [[nodiscard]] Rate output_rate(const std::vector<SignalId>& terms) const {
    Rate rate = Rate::slow;
    for (const SignalId term : terms) rate = std::max(rate, rate_of(term));
    return rate;
  }

  SignalId add_signal(SignalRef ref) {
    result_.signals.push_back({ref});
    return static_cast<SignalId>(result_.signals.size() - 1);
  }

  KnobId add_knob() {
    program_.knobs.emplace_back();
    return static_cast<KnobId>(program_.knobs.size() - 1);
  }

  SignalId knob_signal(KnobId knob) { return add_signal({static_cast<std::uint32_t>(knob)}); }

  SignalRef shared_ref(Rate rate) {
    const SignalRef ref{static_cast<std::uint32_t>(program_.shared_registers), rate, Space::shared};
    program_.shared_registers += registers_for(rate);
    return ref;
  }

  SignalRef add_bus(SignalId source) {
    result_.bus_sources.push_back(source);
    return program_.bus_sums.emplace_back(shared_ref(Rate::audio));
  }

  int add(Operation operation) {
    const auto index = static_cast<int>(result_.list.size());
    operation.scope = scope_;
    operation.node = node_;
    for (const SignalId output : operation.outputs) {
      SignalInfo& signal = result_.signals[output];
      if (signal.ref.space == Space::scratch) signal.producer = index;
    }
    result_.list.push_back(std::move(operation));
    return index;
  }

  const Module* keep(std::unique_ptr<Module> module) {
    return program_.modules.emplace_back(std::move(module)).get();
  }

  SignalId compute(std::unique_ptr<Module> module, const std::vector<SignalId>& terms) {
    const SignalId result = add_signal({0, output_rate(terms), Space::scratch});
    add({.module = keep(std::move(module)), .values = terms, .outputs = {result}});
    return result;
  }

  int write(std::unique_ptr<Module> copier, Scope scope, SignalId from, SignalId to) {
    const int index = add({.module = keep(std::move(copier)), .values = {from}, .outputs = {to}});
    result_.list[index].scope = scope;
    return index;
  }

  Netlist& netlist_;
  Program& program_;
  const Plumbing& plumbing_;
  Operations result_;
  SignalId silence_ = 0;
  Scope scope_ = Scope::voice;
  int node_ = -1;
  std::vector<std::vector<SignalId>> node_outputs_;  // By node, then two for each output.
  std::map<std::tuple<Tap, Scope, bool>, SignalId> known_;
  std::vector<DelayedTap> delayed_;
};

}  // namespace

Operations lower(Netlist& netlist, Program& program) { return Lowering(netlist, program).run(); }

}  // namespace racksynth
