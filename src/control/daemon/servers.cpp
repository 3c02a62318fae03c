#include "control/daemon/servers.hpp"

#include <tuple>
#include <utility>

#include "io/log.hpp"

namespace racksynth {

Endpoint osc_endpoint(const RigNetwork& network) {
  return {network.listen, static_cast<std::uint16_t>(network.osc_port)};
}

Servers::Servers(UdpSocket socket, const RigNetwork& network, Hub& hub, ServerStarter start_server)
    : network_(network), hub_(hub), start_server_(std::move(start_server)) {
  start_osc(std::move(socket));
  set_feedback_targets();
  start_other();
}

void Servers::start_osc(UdpSocket socket) {
  bound_ = socket.local();
  osc_.emplace(std::move(socket), network_.osc_allow, hub_);
  if (bound_.address.is_loopback()) {
    log::info("OSC on {}, for this host only", bound_.text());
  } else {
    log::info("OSC on {}, for {}", bound_.text(), osc_->allowed().text());
  }
  if (!is_own_address(bound_.address)) {
    log::warning("no interface has the address {} yet", bound_.address.text());
  }
}

bool Servers::try_osc_at(const Endpoint& endpoint) {
  try {
    start_osc(bind_osc_port(endpoint));
  } catch (const InputError& error) {
    log::error("{}", error.what());
    hub_.lock()->report_fault("/reload", error.what());
  }
  return osc_.has_value();
}

void Servers::start_other() {
  other_.reset();
  RigNetwork network = network_;
  network.osc_port = bound_.port;
  if (start_server_) other_ = start_server_(network, hub_);
}

void Servers::set_feedback_targets() {
  const Hub::Locked hub = hub_.lock();
  std::vector<Endpoint> targets = network_.feedback;
  if (std::erase_if(targets, hub->is_own) > 0) {
    log::warning("a feedback target is racksynth's own OSC port, and is left out");
  }
  hub->publish_readings();
  hub->audience.set_fixed_targets(targets, hub->tree.root());
}

void Servers::follow(const RigNetwork& network) {
  const RigNetwork old = std::exchange(network_, network);
  const bool moved = osc_endpoint(old) != osc_endpoint(network);
  if (moved || !osc_ || old.osc_allow != network.osc_allow) {
    osc_.reset();
    {
      // Whoever is shut out now must neither go on hearing nor leave a note hanging.
      const Hub::Locked hub = hub_.lock();
      hub->audience.drop_udp_subscribers();
      hub->engine.send({.source = source::osc, .body = event::SourceLost{}});
    }
    const Endpoint old_port{network.listen, bound_.port};
    if (!try_osc_at(network.osc_port == old.osc_port ? old_port : osc_endpoint(network))) {
      network_.osc_port = old.osc_port;  // So that the next reload tries again.
      if (network.osc_port != old.osc_port) try_osc_at(old_port);
    }
  }
  set_feedback_targets();
  const auto others = [](const RigNetwork& each) {
    return std::tie(each.http_port, each.allow, each.password, each.hosts);
  };
  if (moved || others(old) != others(network)) start_other();
}

}  // namespace racksynth
