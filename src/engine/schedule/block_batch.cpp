#include "engine/schedule/block_batch.hpp"

#include <algorithm>

#include "engine/schedule/cost_model.hpp"
#include "engine/voice/instrument.hpp"

namespace racksynth {

BlockBatch::BlockBatch() : entries_(Scheduler::max_instruments) {
  constexpr int narrowest_group = 4 * packs_per_group;
  constexpr int most_jobs = 2 * max_voices / narrowest_group;  // Spare voices included.
  tasks_.resize(entries_.size() * most_jobs);
}

int BlockBatch::begin(std::span<Instrument* const> instruments, const BlockContext& context,
                      Clock clock) {
  clock_ = clock;
  entry_count_ = instruments.size();
  tasks_.clear();
  for (std::size_t index = 0; index < entry_count_; ++index) {
    Entry& entry = entries_[index];
    entry.instrument = instruments[index];
    entry.voices = entry.instrument->sounding_voices();
    const std::int64_t start = now();
    entry.jobs = entry.instrument->begin_block(context);
    entry.effect_nanoseconds = now() - start;
    entry.voice_nanoseconds.store(0, std::memory_order_relaxed);
    entry.jobs_left.store(entry.jobs, std::memory_order_relaxed);
    for (int job = 0; job < std::max(entry.jobs, 1); ++job) tasks_.push_back({&entry, job});
  }
  return static_cast<int>(tasks_.size());
}

void BlockBatch::run_task(int task, int thread) {
  Entry& entry = *tasks_[task].entry;
  const std::int64_t start = now();
  if (entry.jobs > 0) entry.instrument->run_job(tasks_[task].job, thread);
  const std::int64_t middle = now();
  if (clock_ != nullptr)
    entry.voice_nanoseconds.fetch_add(middle - start, std::memory_order_relaxed);
  if (entry.jobs > 1 && entry.jobs_left.fetch_sub(1, std::memory_order_acq_rel) > 1) return;
  entry.instrument->end_block();
  entry.effect_nanoseconds += now() - middle;
}

float BlockBatch::learn() {
  std::int64_t work = 0;
  for (const Entry& entry : std::span(entries_).first(entry_count_)) {
    CostModel& model = entry.instrument->cost();
    model.effects.add(static_cast<float>(entry.effect_nanoseconds));
    const float rehearsed = model.rehearsed(entry.voices);
    if (rehearsed > 0) model.scale.add(static_cast<float>(entry.voice_nanoseconds) / rehearsed);
    work += entry.voice_nanoseconds + entry.effect_nanoseconds;
  }
  return static_cast<float>(work);
}

}  // namespace racksynth
