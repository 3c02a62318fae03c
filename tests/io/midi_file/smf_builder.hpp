// Standard MIDI Files written out byte by byte.
#pragma once

#include <initializer_list>
#include <string>
#include <vector>

namespace racksynth::test {

inline std::string smf_bytes(std::initializer_list<int> values) {
  std::string bytes;
  for (const int value : values) bytes += static_cast<char>(value);
  return bytes;
}

inline std::string smf_chunk(const std::string& tag, const std::string& body) {
  const auto size = static_cast<int>(body.size());
  return tag + smf_bytes({size >> 24, size >> 16, size >> 8, size}) + body;
}

/// Each track is given its end, right after its last event.
inline std::string smf_file(int format, int division, const std::vector<std::string>& tracks) {
  std::string file = smf_chunk(
      "MThd", smf_bytes({0, format, 0, static_cast<int>(tracks.size()), division >> 8, division}));
  for (const std::string& track : tracks) {
    file += smf_chunk("MTrk", track + smf_bytes({0, 0xFF, 0x2F, 0}));
  }
  return file;
}

}  // namespace racksynth::test
