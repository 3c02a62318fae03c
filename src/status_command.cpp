#include <netdb.h>
#include <poll.h>

#include <iostream>
#include <memory>

#include "commands.hpp"
#include "control/daemon/status.hpp"
#include "control/files/rig.hpp"
#include "io/net/status_socket.hpp"
#include "io/net/udp_socket.hpp"
#include "io/osc/message.hpp"

namespace racksynth {
namespace {

constexpr int status_attempts = 4;
constexpr std::chrono::milliseconds status_wait{500};

Endpoint resolve_host(const std::string& host, int port) {
  std::optional<Endpoint> found;
  if (const std::optional<IpAddress> address = IpAddress::parse(host)) {
    found = {*address};
  } else {
    const addrinfo hints{.ai_socktype = SOCK_DGRAM};
    addrinfo* first = nullptr;
    const int error = getaddrinfo(host.c_str(), nullptr, &hints, &first);
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(first, freeaddrinfo);
    // IPv4 if the name has it, since a daemon on 0.0.0.0 hears nothing else.
    for (const addrinfo* each = first; each != nullptr; each = each->ai_next) {
      if (!found || !found->address.is_v4()) found = Endpoint::from_socket(*each->ai_addr);
    }
    if (!found) throw InputError({}, "cannot find " + in_quotes(host) + ": " + gai_strerror(error));
  }
  found->port = static_cast<std::uint16_t>(port);
  return *found;
}

std::string ask_by_osc(const Endpoint& daemon) {
  const UdpSocket socket = UdpSocket::for_reaching(daemon.address);
  std::vector<char> buffer(max_osc_packet_bytes);
  for (int attempt = 0; attempt < status_attempts; ++attempt) {
    if (!socket.send(daemon, encode_osc({"/status"}))) break;
    pollfd waiting{socket.descriptor(), POLLIN, 0};
    poll(&waiting, 1, static_cast<int>(status_wait.count()));
    const std::optional<UdpSocket::Packet> packet = socket.receive(buffer);
    const auto messages = packet ? decode_osc(packet->bytes) : std::nullopt;
    if (!messages || messages->empty()) continue;
    const OscMessage& answer = messages->front().message;
    if (answer.address != "/status" || answer.arguments.empty()) continue;
    if (const auto* json = std::get_if<std::string>(&answer.arguments.front())) return *json;
  }
  throw InputError({}, "no racksynth answers at " + daemon.text() +
                           "; if it runs elsewhere, give --osc-port or --host");
}

}  // namespace

int status_command(const StatusOptions& options) {
  const int port = options.osc_port.value_or(RigNetwork().osc_port);
  std::optional<std::string> json;
  if (!options.host) json = ask_status_socket(port, status_attempts * status_wait);
  if (!json) json = ask_by_osc(resolve_host(options.host.value_or("localhost"), port));
  const std::string text = status_text(*json);  // Which also proves that it is a status.
  std::cout << (options.json ? *json + "\n" : text);
  return 0;
}

}  // namespace racksynth
