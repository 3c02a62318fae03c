// One stay on one JACK server: the client `racksynth`, its ports and their connections.
// It belongs to one thread, and no other ever sees its handle, so none can use a dead one.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "io/jack/callbacks.hpp"
#include "io/jack/handle.hpp"
#include "io/jack/jack_settings.hpp"
#include "io/jack/wiring.hpp"

namespace racksynth {

class JackClient {
 public:
  JackClient(JackHandle handle, EngineDriver& driver, const Wakeup& news,
             std::atomic<std::uint64_t>& xruns);
  JackClient(const JackClient&) = delete;
  JackClient& operator=(const JackClient&) = delete;
  /// May never return if the server has died: see JackSupervisor::failed.
  ~JackClient();

  /// Registers the ports and starts the callback. False if the server refuses.
  [[nodiscard]] bool activate(const JackSettings& settings);

  /// Once this returns, no callback uses the engine.
  void fall_silent();

  [[nodiscard]] const JackCallbacks& state() const { return callbacks_; }
  /// The server adds a number if the name is taken.
  [[nodiscard]] std::string name() const;
  /// The real-time priority that the callback really has; 0 if none.
  [[nodiscard]] int priority() const;

  /// Adds and removes ports to match the bits of `parts`.
  void set_part_outputs(std::uint16_t parts);
  [[nodiscard]] JackGraph graph(const JackSettings& settings);
  bool connect(const JackLink& link);

 private:
  bool add_port(JackCallbacks::Port& slot, const std::string& name, const char* type,
                unsigned long flags);
  bool add_ports(JackCallbacks::StereoPorts& pair, const std::string& stem, unsigned long flags);
  void remove_port(JackCallbacks::Port& slot);
  [[nodiscard]] std::set<JackLink> default_links(const JackSettings& settings) const;

  JackCallbacks callbacks_;
  JackHandle handle_;  // After `callbacks_`, so that it is closed first.
  std::map<std::string, jack_port_t*> ports_;
  std::uint16_t part_outputs_ = 0;
};

}  // namespace racksynth
