// `racksynth bench`: what each module of a patch costs, and the voices that this machine holds.
#include <fmt/core.h>

#include <iostream>
#include <nlohmann/json.hpp>

#include "commands.hpp"
#include "control/bench/patch_bench.hpp"
#include "control/files/descriptor_json.hpp"
#include "control/files/library.hpp"
#include "control/files/text_table.hpp"
#include "engine/instruction_set.hpp"
#include "engine/schedule/scheduler.hpp"
#include "engine/target.hpp"

namespace racksynth {
namespace {

struct BenchReport {
  std::string patch;
  BenchSettings settings;
  PatchCost cost;
  CycleSpread cycles;
  Capacity capacity;
};

std::string bench_json(const BenchReport& report) {
  auto modules = nlohmann::json::array();
  for (const ModuleCost& module : report.cost.modules) {
    modules.push_back({{"name", module.name}, {"type", module.type}, {"share", module.share}});
  }
  return json_document({{"patch", report.patch},
                        {"rate", report.settings.rate},
                        {"period", report.settings.period},
                        {"threads", report.settings.threads},
                        {"instruction_set", default_instruction_set().name},
                        {"measured_voices", report.cost.voices},
                        {"voice_ns", report.cost.voice_nanoseconds},
                        {"effects_ns", report.cost.effect_nanoseconds},
                        {"modules", modules},
                        {"cycles", report.cycles.cycles},
                        {"load_mean", report.cycles.mean},
                        {"load_999", report.cycles.percentile_999},
                        {"load_worst", report.cycles.worst},
                        {"voices", report.capacity.before_shedding},
                        {"voices_at_full_quality", report.capacity.at_full_quality}});
}

std::string bench_text(const BenchReport& report) {
  const auto& [patch, settings, cost, cycles, capacity] = report;
  TextRows rows;
  for (const ModuleCost& module : cost.modules) {
    rows.push_back({module.name, module.type, fmt::format("{:5.1f}%", 100 * module.share)});
  }
  std::string text =
      aligned_columns({{fmt::format("{}: {} voices held, {}", patch, cost.voices,
                                    default_instruction_set().name)}}) +
      aligned_columns(rows, "  ") +
      fmt::format("Each sample takes {:.2f} ns a voice, and {:.1f} ns for the effects.\n",
                  cost.voice_nanoseconds, cost.effect_nanoseconds);
  text += fmt::format(
      "Of {} cycles, the mean takes {:.1f}% of the period, the 99.9th percentile {:.1f}% and the "
      "worst {:.1f}%.\n",
      cycles.cycles, 100 * cycles.mean, 100 * cycles.percentile_999, 100 * cycles.worst);
  if (cost.voices == 0) return text;
  text += fmt::format(
      "This machine holds {} voices at {} Hz and {} frames on {} thread{}, {} at full quality.\n",
      capacity.before_shedding, settings.rate, settings.period, settings.threads,
      settings.threads == 1 ? "" : "s", capacity.at_full_quality);
  if (capacity.before_shedding > max_voices) {
    text += fmt::format("One part plays up to {}, and a rig up to {}.\n", max_voices,
                        max_parts * max_voices);
  }
  return text;
}

}  // namespace

int bench_command(const BenchOptions& options) {
  const LoadedPatch patch = Library().load_name_or_file(options.patch);
  BenchReport report{
      patch.name, {options.rate, options.period, options.threads.value_or(default_thread_count())}};
  report.cost = measure_cost(patch.spec, report.settings);
  report.cycles = measure_cycles(patch.spec, report.cost, report.settings);
  report.capacity = measure_capacity(patch.spec, report.cost, report.settings);
  std::cout << (options.json ? bench_json(report) : bench_text(report));
  return 0;
}

}  // namespace racksynth
