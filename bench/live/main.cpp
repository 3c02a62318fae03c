#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string_view>
#include <thread>

#include "benchmarks.hpp"

namespace racksynth::test {

double seconds_since(BenchClock::time_point start) {
  return std::chrono::duration<double>(BenchClock::now() - start).count();
}

void pause_seconds(double seconds) {
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

bool verdict(bool met, const std::string& target) {
  fmt::print("{:7}{}\n", met ? "met" : "MISSED", target);
  return met;
}

void await_connection(RunningDaemon& daemon) {
  if (!daemon.status_becomes("jack_connected", 1)) {
    throw std::runtime_error("racksynth did not connect to JACK:\n" + daemon.log());
  }
}

// A median, since after a change of JACK's graph the server's table of ports is mapped for moments.
double resident_mib(const Process& process) {
  std::array<long, 15> kib{};
  for (long& reading : kib) {
    reading = process.status_field("VmRSS");
    pause_seconds(0.03);
  }
  std::sort(kib.begin(), kib.end());
  return static_cast<double>(kib[kib.size() / 2]) / 1024;
}

namespace {

struct LiveBenchmark {
  std::string_view name;
  std::string_view unit;
  int default_amount;
  bool (*run)(int amount);
};

constexpr std::array<LiveBenchmark, 6> live_benchmarks{{
    {"latency", "NOTES", 500, benchmark_latency},
    {"kills", "KILLS", 50, benchmark_kills},
    {"overload", "SECONDS", 60, benchmark_overload},
    {"capacity", "RUNS", 3, benchmark_capacity},
    {"idle", "SECONDS", 30, benchmark_idle},
    {"soak", "SECONDS", 1800, benchmark_soak},
}};

/// Acts on the options, and returns the other words.
Arguments take_options(const Arguments& arguments) {
  measured_program = program_path();
  Arguments words;
  for (auto word = arguments.begin(); word != arguments.end(); ++word) {
    if (*word == "--no-realtime") {
      stage_timing.realtime = false;
    } else if (*word == "--program" && word + 1 != arguments.end()) {
      measured_program = *++word;
    } else {
      words.push_back(*word);
    }
  }
  return words;
}

int run_benchmark(const Arguments& arguments) {
  const Arguments words = take_options(arguments);
  for (const LiveBenchmark& benchmark : live_benchmarks) {
    if (words.empty() || words.size() > 2 || words[0] != benchmark.name) continue;
    const long amount =
        words.size() == 2 ? std::strtol(words[1].c_str(), nullptr, 10) : benchmark.default_amount;
    if (amount > 0 && amount < 1000000) return benchmark.run(static_cast<int>(amount)) ? 0 : 1;
  }
  for (const LiveBenchmark& benchmark : live_benchmarks) {
    fmt::print(stderr, "usage: bench-live {} [{}, default {}]\n", benchmark.name, benchmark.unit,
               benchmark.default_amount);
  }
  fmt::print(stderr, "options: --program FILE, --no-realtime\n");
  return 2;
}

}  // namespace
}  // namespace racksynth::test

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  try {
    return racksynth::test::run_benchmark({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "bench-live: %s\n", error.what());
    return 1;
  }
}
