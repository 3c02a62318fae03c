#include "harness/osc_client.hpp"

#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <stdexcept>
#include <system_error>

#include "harness/process.hpp"

namespace racksynth::test {
namespace {

/// Binds or connects. False if that fails.
bool attach_to_loopback(int (*attach)(int, const sockaddr*, socklen_t), int socket, int port) {
  const sockaddr_in address{.sin_family = AF_INET,
                            .sin_port = htons(static_cast<std::uint16_t>(port)),
                            .sin_addr = {htonl(INADDR_LOOPBACK)}};
  return attach(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
}

int port_of_socket(int socket) {
  sockaddr_in address{};
  socklen_t size = sizeof address;
  getsockname(socket, reinterpret_cast<sockaddr*>(&address), &size);
  return ntohs(address.sin_port);
}

}  // namespace

int free_port() {
  // Below the range from which the kernel gives ports to clients, which could take it meanwhile.
  constexpr int first = 12000;
  constexpr int count = 20000;
  static int next = getpid() % count * 101;
  for (int attempt = 0; attempt < count; ++attempt) {
    const int port = first + next++ % count;
    bool free = true;
    for (const int type : {SOCK_DGRAM, SOCK_STREAM}) {
      const int trial = socket(AF_INET, type | SOCK_CLOEXEC, 0);
      free = free && attach_to_loopback(bind, trial, port);
      close(trial);
    }
    if (free) return port;
  }
  throw std::runtime_error("no port is free");
}

OscClient::OscClient(int port) : socket_(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
  const int buffer_bytes = 4 << 20;
  setsockopt(socket_, SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof buffer_bytes);
  if (!attach_to_loopback(connect, socket_, port)) {
    throw std::system_error(errno, std::generic_category(), "connect");
  }
}

OscClient::~OscClient() { close(socket_); }

int OscClient::local_port() const { return port_of_socket(socket_); }

void OscClient::send(const std::string& address, const std::vector<OscArgument>& arguments) const {
  send_packet(encode_osc({address, arguments}));
}

void OscClient::send_packet(std::string_view bytes) const {
  // A refusal of an earlier packet, from before the daemon listened, is reported in this one's
  // place.
  if (::send(socket_, bytes.data(), bytes.size(), 0) < 0 && errno == ECONNREFUSED) {
    ::send(socket_, bytes.data(), bytes.size(), 0);
  }
}

std::optional<OscMessage> OscClient::receive(std::chrono::milliseconds limit) {
  pollfd request{.fd = socket_, .events = POLLIN};
  while (unread_.empty()) {
    if (poll(&request, 1, static_cast<int>(limit.count())) <= 0) return std::nullopt;
    std::string packet(max_osc_packet_bytes, '\0');
    const ssize_t size = recv(socket_, packet.data(), packet.size(), MSG_DONTWAIT);
    if (size < 0) continue;
    packet.resize(static_cast<std::size_t>(size));
    auto messages = decode_osc(packet);
    if (!messages) throw std::runtime_error("the daemon sent a malformed OSC packet");
    unread_.assign(messages->rbegin(), messages->rend());
  }
  OscMessage message = std::move(unread_.back().message);
  unread_.pop_back();
  return message;
}

std::optional<OscMessage> OscClient::await(const std::string& address,
                                           std::chrono::milliseconds limit) {
  const auto deadline = std::chrono::steady_clock::now() + limit;
  while (std::chrono::steady_clock::now() < deadline) {
    auto message = receive(std::chrono::milliseconds(10));
    if (message && message->address == address) return message;
  }
  return std::nullopt;
}

OscMessage OscClient::query(const std::string& address) {
  while (receive(std::chrono::milliseconds(0))) {
  }
  std::optional<OscMessage> answer;
  eventually([&] {
    send(address);
    answer = await(address, std::chrono::milliseconds(500));
    return answer.has_value();
  });
  if (!answer) throw std::runtime_error("no answer to " + address);
  return *answer;
}

double OscClient::number(const std::string& address) {
  const std::optional<double> value = osc_number(query(address).arguments.at(0));
  if (!value) throw std::runtime_error("the answer to " + address + " is not a number");
  return *value;
}

std::string OscClient::text(const std::string& address) {
  return std::get<std::string>(query(address).arguments.at(0));
}

}  // namespace racksynth::test
