// Benchmarks of the real daemon on a real jackd (dummy driver, 48 kHz, 128 frames).
// Each prints its figures and returns whether they are within their targets.
#pragma once

#include <chrono>
#include <string>

#include "harness/daemon.hpp"
#include "harness/jack_server.hpp"

namespace racksynth::test {

bool benchmark_latency(int notes);
bool benchmark_kills(int kills);
bool benchmark_overload(int seconds);
bool benchmark_capacity(int runs);
bool benchmark_idle(int seconds);
bool benchmark_soak(int seconds);

using BenchClock = std::chrono::steady_clock;

// main() may change these two, before any benchmark runs.
inline JackOptions stage_timing{
    .rate = 48000, .period = 128, .synchronous = false, .realtime = true};
inline std::filesystem::path measured_program;

double seconds_since(BenchClock::time_point start);
void pause_seconds(double seconds);

/// Prints a line for a target, and returns `met`.
bool verdict(bool met, const std::string& target);

/// Throws if the daemon never joins its server.
void await_connection(RunningDaemon& daemon);

double resident_mib(const Process& process);

}  // namespace racksynth::test
