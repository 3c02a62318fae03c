#include "io/midi_file.hpp"

#include <algorithm>
#include <random>

#include "engine/input_error.hpp"
#include "io/midi_file/smf_builder.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"

namespace racksynth::test {
namespace {

/// Middle C from tick 96 to tick 192, with running status.
std::string one_note() { return smf_bytes({96, 0x90, 60, 100, 96, 60, 0}); }
std::string double_tempo_at_96() { return smf_bytes({96, 0xFF, 0x51, 3, 0x03, 0xD0, 0x90}); }

Song parsed(const std::string& bytes) { return parse_midi_file(bytes, "song.mid"); }

/// Of the channel messages, in microseconds.
std::vector<long> message_times(const Song& song) {
  std::vector<long> times;
  for (const SongEvent& each : song.events) {
    if (std::holds_alternative<event::Midi>(each.body))
      times.push_back(std::lround(each.seconds * 1e6));
  }
  return times;
}

}  // namespace

TEST_CASE("a tempo in one track times the others") {
  const Song song = parsed(smf_file(1, 96, {one_note(), double_tempo_at_96()}));
  CHECK(message_times(song) == std::vector<long>{500'000, 750'000});
  CHECK(std::get<event::SetValue>(song.events[1].body).value == 240);
  CHECK(song.seconds == 0.75);
  CHECK(song.repairs.empty());
}

TEST_CASE("the tracks of format 2 play one after another, each from the usual tempo") {
  const Song song = parsed(smf_file(2, 96, {double_tempo_at_96() + one_note(), one_note()}));
  CHECK(message_times(song) == std::vector<long>{750'000, 1'000'000, 1'500'000, 2'000'000});
}

TEST_CASE("SMPTE division counts real time, whatever the tempo") {
  CHECK(message_times(parsed(smf_file(1, 0xE728, {double_tempo_at_96(), one_note()}))) ==
        std::vector<long>{96'000, 192'000});
  CHECK(message_times(parsed(smf_file(0, 0xE304, {one_note()}))) ==
        std::vector<long>{800'800, 1'601'600});
}

TEST_CASE("wrappers, strange chunks and wrong lengths do not change the song") {
  const std::string clean = smf_file(1, 96, {one_note(), one_note()});
  const auto with_length = [&](int length) {
    return std::string(clean).replace(21, 1, 1, static_cast<char>(length));
  };
  const std::string riff =
      "RIFF" + smf_bytes({99, 0, 0, 0}) + "RMIDdata" + smf_bytes({60, 0, 0, 0});
  for (const std::string& bytes :
       {riff + clean + "LIST" + smf_bytes({4, 0, 0, 0}) + "INFO", std::string(128, '\0') + clean,
        std::string(clean).insert(14, smf_chunk("XFIH", "MTrk and more")), clean + "\x1A",
        with_length(5), with_length(14), with_length(250), clean.substr(0, clean.size() - 1)}) {
    CHECK(message_times(parsed(bytes)) == message_times(parsed(clean)));
  }
}

TEST_CASE("a track that breaks off releases what it was holding, and says so") {
  const std::string whole =
      smf_file(0, 96, {smf_bytes({0, 0xB2, 64, 127, 96, 0x92, 60, 9, 96, 60, 0})});
  const Song song = parsed(whole.substr(0, whole.size() - 5));
  REQUIRE(song.events.size() == 4);
  CHECK(std::get<event::Midi>(song.events[2].body).status == 0x82);
  CHECK(std::get<event::Midi>(song.events[3].body).data1 == 64);
  CHECK(std::get<event::Midi>(song.events[3].body).data2 == 0);
  CHECK_FALSE(song.repairs.empty());
}

TEST_CASE("SysEx that is split over events comes out as one stream") {
  std::vector<int> stream;
  for (const SongEvent& each :
       parsed(smf_file(0, 96, {smf_bytes({0, 0xF0, 2, 0x7E, 0x7F, 5, 0xF7, 3, 9, 1, 0xF7})}))
           .events) {
    const auto& piece = std::get<event::SysEx>(each.body);
    stream.insert(stream.end(), piece.bytes.begin(), piece.bytes.begin() + piece.size);
  }
  CHECK(stream == std::vector<int>{0xF0, 0x7E, 0x7F, 9, 1, 0xF7});
}

TEST_CASE("a file past repair or past a limit is refused with the cause") {
  const auto refused = [](const std::string& bytes, const std::string& cause) {
    CHECK_THROWS_WITH(parsed(bytes), ContainsSubstring("song.mid") && ContainsSubstring(cause));
  };
  refused("", "empty");
  refused("RIFF....WAVEfmt ", "not a Standard MIDI File");
  refused("MThd", "cut short");
  refused(smf_file(3, 96, {one_note()}), "format 3");
  refused(smf_file(0, 0, {one_note()}), "division");
  refused(smf_file(0, 0xF004, {one_note()}), "SMPTE");
  refused(smf_file(0, 96, {}), "no tracks");
  refused(smf_file(0, 96, {smf_bytes({0, 60, 100})}), "no track has an event");
  refused(smf_file(0, 96, {smf_bytes({0xFF, 0xFF, 0xFF, 0x7F, 0x90, 60, 1})}), "3 hours");
  refused(std::string(max_midi_file_bytes + 1, 'x'), "16 MiB");
}

TEST_CASE("a song with too many events is refused", "[long]") {
  const std::string programs = smf_bytes({0, 0xC0, 0}) + std::string(2 * max_song_events, '\0');
  CHECK_THROWS_WITH(parsed(smf_file(0, 96, {programs})), ContainsSubstring("2000000 events"));
}

TEST_CASE("any damage gives an error, or a song whose events are in order") {
  const std::string clean =
      smf_file(1, 96, {double_tempo_at_96(), smf_bytes({0, 0xF0, 2, 1, 0xF7}) + one_note()});
  std::mt19937 random(5);
  int songs = 0;
  for (int i = 0; i < 3000; ++i) {
    std::string bytes = clean.substr(0, clean.size() - random() % 20);
    for (int change = 0; change < 3; ++change)
      bytes[random() % bytes.size()] = static_cast<char>(random());
    try {
      const Song song = parsed(bytes);
      const std::vector<long> times = message_times(song);
      REQUIRE(std::is_sorted(times.begin(), times.end()));
      REQUIRE((song.events.empty() || song.events.back().seconds <= song.seconds));
      ++songs;
    } catch (const InputError& error) {
      REQUIRE(error.where().file == "song.mid");
    }
  }
  CHECK(songs > 1000);
}

TEST_CASE("real pieces have the notes and the length that their publisher's files do") {
  const auto folder = shared_data("smf-multichannel-cc0");
  if (!folder) return;
  const auto [name, notes, seconds] = GENERATE(table<std::string, int, double>({
      {"do-you-remember", 639, 108.6},
      {"game-over", 86, 4.8},
      {"math-metal", 3821, 135.1},
      {"mine-all-mine", 1288, 55.8},
      {"overture-2021", 3867, 181.5},
  }));
  const Song song = read_midi_file(*folder / (name + ".mid"));
  CHECK(std::count_if(song.events.begin(), song.events.end(), [](const SongEvent& each) {
          const auto* midi = std::get_if<event::Midi>(&each.body);
          return midi != nullptr && midi->status >> 4 == 9 && midi->data2 > 0;
        }) == notes);
  CHECK_THAT(song.seconds, WithinAbs(seconds, 0.051));
  CHECK(song.repairs.empty());
}

}  // namespace racksynth::test
