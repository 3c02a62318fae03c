// The subcommands. main.cpp parses the command line into these options; each command has a file.
// A command returns its exit status, or throws: main prints the reason and exits with 1.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace racksynth {

struct RunOptions {
  std::optional<std::string> config;
  std::optional<std::string> patch;
  std::optional<std::string> listen;
  std::optional<int> osc_port;
  std::optional<int> http_port;
  std::optional<std::string> state_dir;
  std::optional<std::string> jack_server;
  std::optional<int> threads;
  bool verbose = false;
};
int run_command(const RunOptions& options);

struct RenderOptions {
  std::optional<std::string> patch;  ///< Exactly one of `patch` and `config` is given.
  std::optional<std::string> config;
  std::string song;
  std::string output;
  int rate = 48000;
  int period = 128;
  std::optional<double> tail_seconds;
  std::vector<std::string> settings;  ///< "voice.filter.cutoff=500".
  std::optional<int> threads;
};
int render_command(const RenderOptions& options);

int check_command(const std::vector<std::string>& files);
int patches_command(bool json);
int graph_command(const std::string& patch);

struct ModulesOptions {
  std::optional<std::string> type;
  bool json = false;
  bool markdown = false;  ///< The reference page.
};
int modules_command(const ModulesOptions& options);

struct BenchOptions {
  std::string patch;
  int rate = 48000;
  int period = 128;
  std::optional<int> threads;
  bool json = false;
};
int bench_command(const BenchOptions& options);

struct StatusOptions {
  std::optional<std::string> host;
  std::optional<int> osc_port;
  bool json = false;
};
int status_command(const StatusOptions& options);

struct LayoutOptions {
  std::string patch;
  std::string output;
  int part = 1;
};
int layout_command(const LayoutOptions& options);

struct DoctorOptions {
  std::optional<std::string> config;
  std::optional<std::string> jack_server;
};
int doctor_command(const DoctorOptions& options);

}  // namespace racksynth
