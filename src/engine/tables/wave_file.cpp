#include "engine/tables/wave_file.hpp"

#include <cmath>
#include <string>

#include "engine/graph/setup.hpp"

namespace racksynth {
namespace {

constexpr std::size_t shortest_cycle = 4;
constexpr std::size_t longest_cycle = std::size_t{1} << 18U;
constexpr std::size_t most_cycles = 1024;

std::size_t cycle_length(const Value* given, const Sound& sound) {
  const std::size_t frames = sound.channels.front().size();
  if (given == nullptr) return std::min(sound.frame_size.value_or(frames), frames);
  if (given->kind != Value::Kind::number || given->number != std::floor(given->number) ||
      given->number < 1 || given->number > static_cast<double>(frames)) {
    throw InputError(given->where, "\"frame_size\" must be a whole number, at most the file's " +
                                       std::to_string(frames) + " samples");
  }
  return static_cast<std::size_t>(given->number);
}

}  // namespace

std::vector<WaveTable> read_wave_file(Setup& setup) {
  const Value* file = setup.data(setup.param("file"));
  const Value* size = setup.data(setup.param("frame_size"));
  if (file == nullptr) {
    if (size != nullptr) throw InputError(size->where, R"("frame_size" needs a "file")");
    return {};
  }
  const auto sound = setup.load_sound(*file);
  const Location& culprit = size != nullptr ? size->where : file->where;
  const std::size_t length = cycle_length(size, *sound);
  if (length < shortest_cycle || length > longest_cycle) {
    throw InputError(culprit, "a wavetable's cycle must have " + std::to_string(shortest_cycle) +
                                  " to " + std::to_string(longest_cycle) + " samples, not " +
                                  std::to_string(length));
  }
  // Some editors leave the last cycle a few samples short, and others add a few after it.
  const std::size_t count = (sound->channels.front().size() + length / 2) / length;
  if (count > most_cycles) {
    throw InputError(culprit, "a wavetable may have " + std::to_string(most_cycles) +
                                  " frames at most, not " + std::to_string(count));
  }

  std::vector<WaveTable> tables;
  for (const auto& channel : sound->channels) {
    tables.emplace_back(analyse_cycles(channel, length, count),
                        [&](std::size_t bytes) { setup.charge(bytes); });
  }
  return tables;
}

}  // namespace racksynth
