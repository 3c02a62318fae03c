// The command line. This is the only file that includes CLI11.
#include <CLI/CLI.hpp>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <functional>
#include <utility>

#include "commands.hpp"
#include "engine/voice/instrument.hpp"
#include "io/text.hpp"

namespace racksynth {

namespace {

constexpr int bad_input_status = 1;
constexpr int bad_usage_status = 2;

constexpr const char* patch_help = "A name in the library, or a file";

/// The subcommands, and the one that was chosen.
class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "racksynth " RACKSYNTH_VERSION);
    app_.require_subcommand(0, 1);
    add_run();
    add_render();
    add_check();
    add_patches();
    add_modules();
    add_graph();
    add_bench();
    add_status();
    add_layout();
    add_doctor();
  }

  int execute(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
      if (!chosen_) throw CLI::RequiredError("A command");
      return chosen_();
    } catch (const CLI::ParseError& error) {
      if (argc < 2) {
        std::fputs(app_.help().c_str(), stderr);
        return bad_usage_status;
      }
      return app_.exit(error) == 0 ? 0 : bad_usage_status;
    }
  }

 private:
  CLI::App& add(const char* name, const char* help, std::function<int()> action) {
    CLI::App* command = app_.add_subcommand(name, help);
    command->callback([this, action = std::move(action)] { chosen_ = action; });
    return *command;
  }

  static void add_threads(CLI::App& command, std::optional<int>& threads) {
    command.add_option("--threads", threads, "Threads that compute sound")
        ->check(CLI::Range(1, Instrument::max_threads));
  }

  static void add_timing(CLI::App& command, int& rate, int& period) {
    command.add_option("--rate", rate, "Sample rate in Hz")
        ->check(CLI::Range(8000, 384000))
        ->capture_default_str();
    command.add_option("--period", period, "Frames in a cycle")
        ->check(CLI::Range(1, 8192))
        ->capture_default_str();
  }

  static void add_rig(CLI::App& command, std::optional<std::string>& config) {
    command.add_option("--config", config, "The rig file")->type_name("RIG");
  }

  static void add_jack_server(CLI::App& command, std::optional<std::string>& server) {
    command.add_option("--jack-server", server, "The JACK server's name")->type_name("NAME");
  }

  void add_run() {
    auto& command =
        add("run", "Play live, from MIDI and OSC", [this] { return run_command(run_); });
    add_rig(command, run_.config);
    command.add_option("--patch", run_.patch, "Part 1's patch: a name in the library, or a file")
        ->type_name("PATCH");
    command.add_option("--listen", run_.listen, "The address for OSC and the panel (127.0.0.1)")
        ->type_name("ADDRESS");
    command.add_option("--osc-port", run_.osc_port, "The UDP port for OSC (9000)")
        ->check(CLI::Range(0, 65535));
    command.add_option("--http-port", run_.http_port, "The port of the panel and OSCQuery (9080)")
        ->check(CLI::Range(0, 65535));
    command.add_option("--state-dir", run_.state_dir, "Where edits and saved patches are kept")
        ->type_name("DIR");
    add_jack_server(command, run_.jack_server);
    add_threads(command, run_.threads);
    command.add_flag("-v,--verbose", run_.verbose, "Log more");
  }

  void add_render() {
    auto& command = add("render", "Play a MIDI file into a WAV file", [this] { return render(); });
    command.add_option("files", files_, "PATCH SONG.mid, or with --config just SONG.mid")
        ->required();
    add_rig(command, render_.config);
    command.add_option("-o,--output", render_.output, "The WAV file to write")->required();
    add_timing(command, render_.rate, render_.period);
    command.add_option("--tail", render_.tail_seconds, "Time after the last event (until silence)")
        ->type_name("SECONDS")
        ->check(CLI::Range(0.0, 3600.0));
    command.add_option("--set", render_.settings, "Change a value: voice.filter.cutoff=500")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
    add_threads(command, render_.threads);
  }

  int render() {
    if (files_.size() != (render_.config ? 1U : 2U)) {
      throw CLI::ValidationError("render takes PATCH SONG.mid, or --config RIG SONG.mid");
    }
    if (std::isnan(render_.tail_seconds.value_or(0)))
      throw CLI::ValidationError("--tail is not a number");
    if (!render_.config) render_.patch = files_.front();
    render_.song = files_.back();
    return render_command(render_);
  }

  void add_check() {
    add("check", "Check patch, rig, module, MIDI map and Scala files",
        [this] { return check_command(files_); })
        .add_option("files", files_, "The files")
        ->required();
  }

  void add_patches() {
    add("patches", "List the library", [this] {
      return patches_command(json_);
    }).add_flag("--json", json_, "As JSON");
  }

  void add_modules() {
    auto& command = add("modules", "List the module types, or describe one",
                        [this] { return modules_command(modules_); });
    command.add_option("type", modules_.type, "A type, or a module file");
    CLI::Option* json = command.add_flag("--json", modules_.json, "As JSON");
    command.add_flag("--markdown", modules_.markdown, "As the reference page")->excludes(json);
  }

  void add_graph() {
    add("graph", "Draw a patch's signal flow, for Graphviz",
        [this] { return graph_command(patch_); })
        .add_option("patch", patch_, patch_help)
        ->required();
  }

  void add_bench() {
    auto& command = add("bench", "Measure a patch's cost, and the voices that this machine holds",
                        [this] { return bench_command(bench_); });
    command.add_option("patch", bench_.patch, patch_help)->required();
    add_timing(command, bench_.rate, bench_.period);
    add_threads(command, bench_.threads);
    command.add_flag("--json", bench_.json, "As JSON");
  }

  void add_status() {
    auto& command = add("status", "Ask the running daemon how it is",
                        [this] { return status_command(status_); });
    command.add_option("--host", status_.host, "Its address (127.0.0.1)")->type_name("ADDRESS");
    command.add_option("--osc-port", status_.osc_port, "Its OSC port (9000)")
        ->check(CLI::Range(1, 65535));
    command.add_flag("--json", status_.json, "As JSON");
  }

  void add_layout() {
    auto& command = add("layout", "Write a TouchOSC layout for a patch",
                        [this] { return layout_command(layout_); });
    command.add_option("patch", layout_.patch, patch_help)->required();
    command.add_option("-o,--output", layout_.output, "The .tosc file to write")->required();
    command.add_option("--part", layout_.part, "The part that it controls")
        ->check(CLI::Range(1, 16))
        ->capture_default_str();
  }

  void add_doctor() {
    auto& command = add("doctor", "Explain what would keep this host from playing well",
                        [this] { return doctor_command(doctor_); });
    add_rig(command, doctor_.config);
    add_jack_server(command, doctor_.jack_server);
  }

  CLI::App app_{"A headless real-time modular synthesizer.", "racksynth"};
  std::function<int()> chosen_;
  RunOptions run_;
  RenderOptions render_;
  ModulesOptions modules_;
  BenchOptions bench_;
  StatusOptions status_;
  LayoutOptions layout_;
  DoctorOptions doctor_;
  std::vector<std::string> files_;
  std::string patch_;
  bool json_ = false;
};

}  // namespace
}  // namespace racksynth

int main(int argc, char** argv) {
  try {
    const int status = racksynth::CommandLine().execute(argc, argv);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw std::runtime_error("cannot write to standard output");
    }
    return status;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "racksynth: %s\n", racksynth::printable(error.what()).c_str());
    return racksynth::bad_input_status;
  }
}
