#include "io/log.hpp"

#include <poll.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <unistd.h>

#include <cstdlib>
#include <map>
#include <mutex>

#include "io/rate_limit.hpp"

namespace racksynth::log {
namespace {

constexpr double burst_lines = 40;
constexpr double lines_per_second = 1;
/// How long a line waits for a reader of the log that was keeping up until now.
constexpr int reader_patience_ms = 50;

/// Of one message in the source.
struct Allowance {
  RateLimit limit{burst_lines, lines_per_second};
  std::size_t held_back = 0;
};

struct Journal {
  Journal() {
    // systemd's journal adds its own time stamps.
    const bool under_systemd = std::getenv("JOURNAL_STREAM") != nullptr;
    logger.set_pattern(under_systemd ? "%l: %v" : "%T.%e %^%l%$: %v");
  }

  /// A full pipe or a paused terminal would block the writer, which may be the thread of the notes.
  bool has_room() {
    pollfd output{STDERR_FILENO, POLLOUT, 0};
    reader_stalled = poll(&output, 1, reader_stalled ? 0 : reader_patience_ms) == 0;
    return !reader_stalled;
  }

  bool reader_stalled = false;
  spdlog::logger logger{"racksynth", std::make_shared<spdlog::sinks::stderr_color_sink_mt>()};
  std::mutex mutex;
  std::map<const char*, Allowance> allowances;  // By the address of the format string.
};

Journal& journal() {
  static Journal instance;
  return instance;
}

spdlog::level::level_enum spdlog_level(Level level) {
  constexpr spdlog::level::level_enum levels[] = {spdlog::level::debug, spdlog::level::info,
                                                  spdlog::level::warn, spdlog::level::err};
  return levels[static_cast<int>(level)];
}

std::string on_one_line(std::string_view text) {
  std::string line;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    line += byte < 0x20 || byte == 0x7F ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
  }
  return line;
}

}  // namespace

void set_threshold(Level level) { journal().logger.set_level(spdlog_level(level)); }

void write(Level level, fmt::string_view format, fmt::format_args arguments) {
  Journal& target = journal();
  if (!target.logger.should_log(spdlog_level(level))) return;
  const std::lock_guard lock(target.mutex);
  Allowance& allowance = target.allowances[format.data()];
  if (!allowance.limit.admit() || !target.has_room()) {
    ++allowance.held_back;
    return;
  }
  std::string line = on_one_line(fmt::vformat(format, arguments));
  if (allowance.held_back > 0) line += fmt::format(" ({} more like this)", allowance.held_back);
  allowance.held_back = 0;
  target.logger.log(spdlog_level(level), spdlog::string_view_t(line));
}

}  // namespace racksynth::log
