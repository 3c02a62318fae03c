#include "control/daemon/rig_choice.hpp"

#include "io/log.hpp"
#include "io/text.hpp"

namespace racksynth {
namespace {

void apply_run_options(Rig& rig, const RunOptions& options) {
  if (options.listen) {
    const std::optional<IpAddress> address = IpAddress::parse(*options.listen);
    if (!address) {
      throw InputError(
          {}, "--listen takes an IP address such as 0.0.0.0, not " + in_quotes(*options.listen));
    }
    rig.network.listen = *address;
  }
  if (options.osc_port) rig.network.osc_port = *options.osc_port;
  if (options.http_port) rig.network.http_port = *options.http_port;
  if (options.jack_server) rig.audio.jack_server = options.jack_server;
  if (options.threads) rig.audio.threads = options.threads;
}

/// What `allow` lets in of this host.
std::vector<IpNetwork> loopback_share(const std::optional<std::vector<IpNetwork>>& allow) {
  const std::vector<IpNetwork> loopback{IpNetwork::parse("127.0.0.0/8").value(),
                                        IpNetwork::parse("::1").value()};
  std::vector<IpNetwork> shared;
  for (const IpNetwork& local : loopback) {
    for (const IpNetwork& network : allow.value_or(loopback)) {
      const bool is_wider = network.prefix_bits < local.prefix_bits;
      if (is_wider ? network.contains(local.base) : local.contains(network.base)) {
        shared.push_back(is_wider ? local : network);
      }
    }
  }
  return shared;
}

/// The broken file may be the very one that shuts somebody out or sets a password. So a fallback
/// is open to nobody but this host, whatever the last good rig or the command line say.
void close_to_network(RigNetwork& network) {
  if (!network.listen.is_loopback()) {
    network.listen = network.listen.is_v4() || network.listen.is_any()
                         ? IpAddress::loopback()
                         : IpAddress::parse("::1").value();
  }
  network.allow = loopback_share(network.allow);
  network.osc_allow = loopback_share(network.osc_allow);
  network.feedback.clear();
}

}  // namespace

std::filesystem::path rig_file_of(const RunOptions& options) {
  if (!options.config || options.config->empty()) return {};
  return std::filesystem::absolute(*options.config).lexically_normal();
}

RigChoice read_rig_choice(const RunOptions& options) {
  RigChoice choice;
  const std::filesystem::path file = rig_file_of(options);
  if (!file.empty()) {
    choice.text = read_text(file);
    // Valid TOML, but likelier the work of a power cut or a full disk than a wish for the defaults,
    // which have no password.
    if (choice.text.find_first_not_of(" \t\n") == std::string::npos) {
      throw InputError({file}, "the file is empty; a rig with every default is: format = 1");
    }
    choice.rig = parse_rig(choice.text, file);
  }
  apply_run_options(choice.rig, options);
  return choice;
}

RigChoice choose_rig(const RunOptions& options, const std::filesystem::path& last_good) {
  RigChoice choice;
  apply_run_options(choice.rig, options);
  try {
    return read_rig_choice(options);
  } catch (const InputError& error) {
    choice.fault = error.what();
    choice.faulty_file = error.where().file;
  }
  log::error("{}", choice.fault);
  const char* fallback = "the last good rig";
  try {
    choice.rig = parse_rig(read_text(last_good), rig_file_of(options));
    apply_run_options(choice.rig, options);
  } catch (const InputError&) {
    fallback = "the built-in rig";
  }
  close_to_network(choice.rig.network);
  log::error("FALLING BACK to {}, closed to the network, until the file is mended", fallback);
  return choice;
}

}  // namespace racksynth
