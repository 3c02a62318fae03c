// A client of the ALSA sequencer with one input port: the library's calls and nothing more.
// It belongs to one thread.
#pragma once

#include <alsa/asoundlib.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/alsa/device_table.hpp"

namespace racksynth {

struct CloseSequencer {
  void operator()(snd_seq_t* sequencer) const { snd_seq_close(sequencer); }
};
using SequencerHandle = std::unique_ptr<snd_seq_t, CloseSequencer>;

struct SequencerPeer {
  PortAddress address;
  std::string name;
  /// It sends MIDI, lets others connect it, and is neither the system's, ours nor Midi Through.
  bool connectable = false;
};

class SequencerPort {
 public:
  /// Hears of ports that come and go from now on. Throws std::system_error with no sequencer.
  explicit SequencerPort(const std::string& client_name);

  [[nodiscard]] PortAddress address() const { return address_; }
  /// Readable when the kernel has events. The library may hold more: read() until -EAGAIN.
  [[nodiscard]] int descriptor() const;
  /// Negative for an error number. The event is valid until the next call.
  int read(snd_seq_event_t*& event);

  /// Nothing if the port has gone already.
  [[nodiscard]] std::optional<SequencerPeer> peer(const PortAddress& address) const;
  [[nodiscard]] std::vector<SequencerPeer> peers() const;
  /// The ports that are connected to this one.
  [[nodiscard]] std::vector<PortAddress> senders() const;

  /// Negative for an error number.
  int connect(const PortAddress& sender);
  void disconnect(const PortAddress& sender);

 private:
  SequencerHandle handle_;
  PortAddress address_;
};

}  // namespace racksynth
