#include "io/alsa/sequencer_port.hpp"

#include <system_error>

namespace racksynth {
namespace {

/// The kernel's limit; the default of 200 is a fraction of a second of dense MPE.
constexpr std::size_t input_pool_events = 2000;

int checked_alsa(int result) {
  if (result < 0) throw std::system_error(-result, std::generic_category());
  return result;
}

template <class Info>
std::unique_ptr<Info, void (*)(Info*)> make_alsa(int (*allocate)(Info**), void (*release)(Info*)) {
  Info* info = nullptr;
  checked_alsa(allocate(&info));
  return {info, release};
}

auto make_client_info() { return make_alsa(snd_seq_client_info_malloc, snd_seq_client_info_free); }
auto make_port_info() { return make_alsa(snd_seq_port_info_malloc, snd_seq_port_info_free); }

SequencerPeer describe_peer(snd_seq_client_info_t* client, const snd_seq_port_info_t* port,
                            int own_client) {
  const PortAddress address{snd_seq_port_info_get_client(port), snd_seq_port_info_get_port(port)};
  const std::string client_name = snd_seq_client_info_get_name(client);
  const std::string port_name = snd_seq_port_info_get_name(port);
  constexpr unsigned sends = SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ;
  const unsigned capabilities = snd_seq_port_info_get_capability(port);
  return {.address = address,
          .name = port_name.starts_with(client_name) ? port_name : client_name + ": " + port_name,
          .connectable = (capabilities & (sends | SND_SEQ_PORT_CAP_NO_EXPORT)) == sends &&
                         address.client != SND_SEQ_CLIENT_SYSTEM && address.client != own_client &&
                         client_name != "Midi Through"};
}

void ignore_alsa_message(const char*, int, const char*, int, const char*, ...) {}

}  // namespace

SequencerPort::SequencerPort(const std::string& client_name) {
  snd_lib_error_set_handler(ignore_alsa_message);  // Every failure is reported by its caller.
  snd_seq_t* opened = nullptr;
  checked_alsa(snd_seq_open(&opened, "default", SND_SEQ_OPEN_INPUT, SND_SEQ_NONBLOCK));
  handle_.reset(opened);
  checked_alsa(snd_seq_set_client_name(opened, client_name.c_str()));
  snd_seq_set_client_pool_input(opened, input_pool_events);
  address_.client = checked_alsa(snd_seq_client_id(opened));
  address_.port = checked_alsa(snd_seq_create_simple_port(
      opened, client_name.c_str(), SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE,
      SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_SOFTWARE | SND_SEQ_PORT_TYPE_SYNTHESIZER |
          SND_SEQ_PORT_TYPE_APPLICATION));
  // Announcements come to a hidden port: `aconnect -x` would cut them off from the public one.
  const int hidden = checked_alsa(snd_seq_create_simple_port(
      opened, "announcements", SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_NO_EXPORT,
      SND_SEQ_PORT_TYPE_APPLICATION));
  checked_alsa(
      snd_seq_connect_from(opened, hidden, SND_SEQ_CLIENT_SYSTEM, SND_SEQ_PORT_SYSTEM_ANNOUNCE));
}

int SequencerPort::descriptor() const {
  pollfd request{.fd = -1};
  snd_seq_poll_descriptors(handle_.get(), &request, 1, POLLIN);
  return request.fd;
}

int SequencerPort::read(snd_seq_event_t*& event) {
  return snd_seq_event_input(handle_.get(), &event);
}

std::optional<SequencerPeer> SequencerPort::peer(const PortAddress& address) const {
  const auto client = make_client_info();
  const auto port = make_port_info();
  if (snd_seq_get_any_client_info(handle_.get(), address.client, client.get()) < 0 ||
      snd_seq_get_any_port_info(handle_.get(), address.client, address.port, port.get()) < 0) {
    return std::nullopt;
  }
  return describe_peer(client.get(), port.get(), address_.client);
}

std::vector<SequencerPeer> SequencerPort::peers() const {
  std::vector<SequencerPeer> found;
  const auto client = make_client_info();
  const auto port = make_port_info();
  snd_seq_client_info_set_client(client.get(), -1);
  while (snd_seq_query_next_client(handle_.get(), client.get()) >= 0) {
    snd_seq_port_info_set_client(port.get(), snd_seq_client_info_get_client(client.get()));
    snd_seq_port_info_set_port(port.get(), -1);
    while (snd_seq_query_next_port(handle_.get(), port.get()) >= 0) {
      found.push_back(describe_peer(client.get(), port.get(), address_.client));
    }
  }
  return found;
}

std::vector<PortAddress> SequencerPort::senders() const {
  std::vector<PortAddress> found;
  const auto query = make_alsa(snd_seq_query_subscribe_malloc, snd_seq_query_subscribe_free);
  const snd_seq_addr_t own{static_cast<unsigned char>(address_.client),
                           static_cast<unsigned char>(address_.port)};
  snd_seq_query_subscribe_set_root(query.get(), &own);
  snd_seq_query_subscribe_set_type(query.get(), SND_SEQ_QUERY_SUBS_WRITE);
  for (int index = 0;; ++index) {
    snd_seq_query_subscribe_set_index(query.get(), index);
    if (snd_seq_query_port_subscribers(handle_.get(), query.get()) < 0) return found;
    const snd_seq_addr_t* sender = snd_seq_query_subscribe_get_addr(query.get());
    found.push_back({sender->client, sender->port});
  }
}

int SequencerPort::connect(const PortAddress& sender) {
  return snd_seq_connect_from(handle_.get(), address_.port, sender.client, sender.port);
}

void SequencerPort::disconnect(const PortAddress& sender) {
  snd_seq_disconnect_from(handle_.get(), address_.port, sender.client, sender.port);
}

}  // namespace racksynth
