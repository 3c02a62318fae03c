#include "control/doctor/host_facts.hpp"

#include <netinet/in.h>
#include <poll.h>
#include <pthread.h>
#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <future>
#include <system_error>
#include <thread>

#include "io/alsa/sequencer_port.hpp"
#include "io/jack/handle.hpp"
#include "io/jack/library_log.hpp"
#include "io/live/memory.hpp"
#include "io/osc/message.hpp"

namespace racksynth {
namespace {

std::string first_line_of(const std::filesystem::path& file) {
  std::string line;
  std::ifstream stream(file);
  std::getline(stream, line);
  return line;
}

/// The entries of `folder` whose names begin with `prefix`.
Paths entries_starting(const std::filesystem::path& folder, const std::string& prefix) {
  Paths found;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    if (entry.path().filename().string().starts_with(prefix)) found.push_back(entry.path());
  }
  std::sort(found.begin(), found.end());
  return found;
}

std::string service_pid() {
  return first_line_of("/sys/fs/cgroup/system.slice/racksynth.service/cgroup.procs");
}

/// The soft limit of that name in /proc/PID/limits; nothing for "unlimited".
std::optional<std::uint64_t> limit_of(const std::string& pid, const std::string& name) {
  std::ifstream limits("/proc/" + pid + "/limits");
  for (std::string line; std::getline(limits, line);) {
    if (!line.starts_with(name)) continue;
    if (line.compare(line.find_first_not_of(' ', name.size()), 9, "unlimited") == 0) break;
    return std::strtoull(line.c_str() + name.size(), nullptr, 10);
  }
  return std::nullopt;
}

/// By trying, since a privilege lifts the limit and a container can refuse in spite of it.
int highest_realtime_priority() {
  int granted = 0;
  std::thread([&granted] {
    for (sched_param trial{.sched_priority = 99}; granted == 0 && trial.sched_priority > 0;
         --trial.sched_priority) {
      if (pthread_setschedparam(pthread_self(), SCHED_FIFO, &trial) == 0) {
        granted = trial.sched_priority;
      }
    }
  }).join();
  return granted;
}

void examine_limits(HostFacts& facts) {
  const std::string pid = service_pid();
  facts.service_running = !pid.empty();
  if (facts.service_running) {
    facts.realtime_priority_limit =
        static_cast<int>(limit_of(pid, "Max realtime priority").value_or(99));
    facts.locked_bytes_limit = limit_of(pid, "Max locked memory");
  } else {
    facts.realtime_priority_limit = highest_realtime_priority();
    facts.locked_bytes_limit = lockable_bytes();
  }
}

void examine_hardware(HostFacts& facts) {
  for (const auto& policy : entries_starting("/sys/devices/system/cpu/cpufreq", "policy")) {
    const std::string governor = first_line_of(policy / "scaling_governor");
    if (!governor.empty()) facts.governors.push_back(governor);
  }
  const std::string bits = first_line_of("/sys/devices/platform/soc/soc:firmware/get_throttled");
  if (!bits.empty()) facts.pi_throttling = std::strtoul(bits.c_str(), nullptr, 16);
  for (const auto& card : entries_starting("/proc/asound", "card")) {
    const Paths devices = entries_starting(card, "pcm");
    const auto plays = [](const auto& device) { return device.string().ends_with('p'); };
    if (std::any_of(devices.begin(), devices.end(), plays)) {
      facts.sound_cards.push_back(first_line_of(card / "id"));
    }
  }
}

/// JACK2's sockets are /dev/shm/jack_SERVER_UID_0.
std::string other_user_with_server(const std::string& server) {
  const std::string prefix = "jack_" + (server.empty() ? "default" : server) + "_";
  for (const auto& socket : entries_starting("/dev/shm", prefix)) {
    struct stat file {};
    if (stat(socket.c_str(), &file) != 0 || file.st_uid == getuid()) continue;
    const passwd* user = getpwuid(file.st_uid);
    return user != nullptr ? user->pw_name : std::to_string(file.st_uid);
  }
  return {};
}

JackFacts ask_jack(const std::string& server) {
  capture_jack_messages();
  const JackHandle handle = open_jack_client("racksynth-doctor", server);
  if (!handle) return {.other_user = other_user_with_server(server)};
  jack_client_t* client = handle.get();
  JackFacts facts{
      .state = JackFacts::State::running,
      .rate = static_cast<int>(jack_get_sample_rate(client)),
      .period = static_cast<int>(jack_get_buffer_size(client)),
      .realtime = jack_is_realtime(client) != 0,
      .playback_ports =
          jack_ports(client, JACK_DEFAULT_AUDIO_TYPE, JackPortIsPhysical | JackPortIsInput).size()};
  for (const std::string& name : jack_ports(client, JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput)) {
    const jack_port_t* port = jack_port_by_name(client, name.c_str());
    if (port == nullptr || !name.starts_with("racksynth:")) continue;
    const bool heard = !take_port_names(jack_port_get_all_connections(client, port)).empty();
    facts.daemon_heard = facts.daemon_heard.value_or(false) || heard;
  }
  return facts;
}

JackFacts examine_jack(const std::string& server) {
  std::packaged_task<JackFacts()> task([server] { return ask_jack(server); });
  std::future<JackFacts> answer = task.get_future();
  std::thread(std::move(task)).detach();
  if (answer.wait_for(std::chrono::seconds(5)) == std::future_status::ready) return answer.get();
  return {.state = JackFacts::State::hung};
}

void examine_sequencer(HostFacts& facts) {
  try {
    for (const SequencerPeer& peer : SequencerPort("racksynth doctor").peers()) {
      if (peer.connectable) facts.midi_devices.push_back(peer.name);
    }
  } catch (const std::system_error& error) {
    facts.sequencer_error = error.code().value();
  }
}

class TrialSocket {
 public:
  TrialSocket(const IpAddress& address, int port, int type)
      : family_(address.is_v4() ? AF_INET : AF_INET6),
        descriptor_(socket(family_, type | SOCK_CLOEXEC, 0)),
        size_(Endpoint{address, static_cast<std::uint16_t>(port)}.to_socket(family_, address_)) {
    const int reuse = type == SOCK_STREAM ? 1 : 0;  // A closed connection does not hold the port.
    setsockopt(descriptor_, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse);
  }
  TrialSocket(const TrialSocket&) = delete;
  TrialSocket& operator=(const TrialSocket&) = delete;
  ~TrialSocket() { close(descriptor_); }

  [[nodiscard]] int bind_error() const {
    if (descriptor_ < 0) return EAFNOSUPPORT;
    return bind(descriptor_, address(), size_) == 0 ? 0 : errno;
  }

  [[nodiscard]] bool answers(const std::string& packet) const {
    sendto(descriptor_, packet.data(), packet.size(), 0, address(), size_);
    pollfd request{.fd = descriptor_, .events = POLLIN};
    return poll(&request, 1, 1000) > 0;
  }

 private:
  [[nodiscard]] const sockaddr* address() const {
    return reinterpret_cast<const sockaddr*>(&address_);
  }

  int family_;
  int descriptor_;
  sockaddr_storage address_{};
  socklen_t size_;
};

void examine_ports(HostFacts& facts, const RigNetwork& network) {
  facts.listen = network.listen;
  facts.osc = {network.osc_port,
               TrialSocket(network.listen, network.osc_port, SOCK_DGRAM).bind_error()};
  facts.http = {network.http_port,
                TrialSocket(network.listen, network.http_port, SOCK_STREAM).bind_error()};
  if (facts.osc.error != EADDRINUSE) return;
  const IpAddress own = network.listen.is_any() ? IpAddress::loopback() : network.listen;
  facts.daemon_answers =
      TrialSocket(own, network.osc_port, SOCK_DGRAM).answers(encode_osc({"/status/voices"}));
}

}  // namespace

bool system_service_is_running() { return !service_pid().empty(); }

HostFacts examine_host(const RigNetwork& network, const std::string& jack_server) {
  HostFacts facts;
  examine_limits(facts);
  examine_hardware(facts);
  examine_sequencer(facts);
  examine_ports(facts, network);
  facts.jack = examine_jack(jack_server);
  return facts;
}

}  // namespace racksynth
