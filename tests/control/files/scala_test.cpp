#include "control/files/scala.hpp"

#include <cmath>
#include <set>

#include "engine/input_error.hpp"
#include "io/text.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/spectrum.hpp"

namespace racksynth::test {
namespace {

/// 0 for a silent key.
double tuned_hz(const Tuning& tuning, int key) {
  const std::optional<float> pitch = tuning.pitch(static_cast<float>(key));
  return pitch ? key_hz(*pitch) : 0;
}

auto is_hz(double hz) { return WithinRel(hz, 2e-6); }

}  // namespace

TEST_CASE("a scale takes cents, ratios, labels, comments and any line ending") {
  for (const std::string end : {"\n", "\r\n", "\r"}) {
    std::string text;
    for (const char* line : {"! name.scl", "", " 5 notes", "!", "-10.5 cents", "\t5 / 4 E.",
                             "+702.", "100000000000000000000000/50000000000000000000000", "3"}) {
      text += line + end;
    }
    const Scale scale = parse_scale(text, "a.scl");
    CHECK(scale.description.empty());
    const std::vector<double> wanted{-10.5, 386.3137, 702, 1200, 1901.9550};
    REQUIRE(scale.cents.size() == wanted.size());
    for (std::size_t i = 0; i < wanted.size(); ++i)
      CHECK_THAT(scale.cents[i], WithinAbs(wanted[i], 1e-4));
  }
}

TEST_CASE("a bad scale or keyboard map is refused at its line") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"", "ends before the description"},
      {"x\n0\n", "a.scl:2:1: the number of pitches must be from 1 to 4096"},
      {"x\n2\n  3/0\n2/1", "a.scl:3:3: both terms"},
      {"x\n2\n701,955\n2/1", "a.scl:3:1: expected a pitch"},
      {"x\n2\nnan\n2/1", "a.scl:3:1: expected a pitch"},
      {"x\n2\n3/2\n", "ends before pitch 2 of 2"},
  }));
  CHECK_THROWS_WITH(parse_scale(text, "a.scl"), ContainsSubstring(message));
  CHECK_THROWS_WITH(parse_keyboard_map("0\n0\n127\n60\n69\n0\n0", "a.kbm"),
                    ContainsSubstring("a.kbm:6:1"));
  CHECK_THROWS_WITH(parse_keyboard_map("1\n0\n127\n60\n69\n440\n1\nx", "a.kbm"),
                    ContainsSubstring("every key silent"));
}

TEST_CASE("with no map a scale starts at middle C and repeats at its last degree") {
  const Tuning tuning = make_tuning(parse_scale("\n2\n5/4\n3/1", ""));
  CHECK_THAT(tuned_hz(tuning, 60), is_hz(key_hz(60)));
  CHECK_THAT(tuned_hz(tuning, 63), is_hz(key_hz(60) * 3 * 1.25));
  CHECK_THAT(tuned_hz(tuning, 57), is_hz(key_hz(60) / 9 * 1.25));
  CHECK(tuned_hz(tuning, 127) == 0);
}

TEST_CASE("a map sets the reference, the pattern, the period and the range of keys") {
  const Tuning tuning = make_tuning(equal_tempered_scale(),
                                    parse_keyboard_map("3\n50\n70\n60\n62\n300.0\n7\n0\nX\n4", ""));
  CHECK_THAT(tuned_hz(tuning, 62), is_hz(300));
  CHECK_THAT(tuned_hz(tuning, 63), is_hz(300 * std::exp2(3.0 / 12)));
  CHECK_THAT(tuned_hz(tuning, 57), is_hz(300 * std::exp2(-11.0 / 12)));
  for (const int silent : {48, 58, 61, 71}) CHECK(tuned_hz(tuning, silent) == 0);
}

TEST_CASE("the public Scala files are read or refused as their own library does") {
  const auto folder = shared_data("scala-tuning");
  if (!folder) return;
  const std::set<std::string> harmless{"extraline.scl", "empty-extra.kbm", "extraline-long.kbm"};
  int refused = 0;
  int read = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(*folder)) {
    const std::filesystem::path& file = entry.path();
    if (file.extension() != ".scl" && file.extension() != ".kbm") continue;
    CAPTURE(file);
    const auto tuning = [&] {
      const std::string text = read_text(file);
      return file.extension() == ".scl"
                 ? make_tuning(parse_scale(text, file))
                 : make_tuning(equal_tempered_scale(), parse_keyboard_map(text, file));
    };
    if (file.parent_path().filename() == "bad" && !harmless.contains(file.filename())) {
      CHECK_THROWS_AS(tuning(), InputError);
      ++refused;
    } else {
      CHECK(tuned_hz(tuning(), 60) + tuned_hz(tuning(), 61) > 0);
      ++read;
    }
  }
  CHECK(refused == 7);
  CHECK(read == 51);
}

TEST_CASE("public scales and maps give the frequencies that they describe") {
  const auto folder = shared_data("scala-tuning");
  if (!folder) return;
  const auto [scale, map, key, hz] = GENERATE(table<std::string, std::string, int, double>({
      {"31edo_dos_lineends", "31edo_meantone", 76, 440 * std::exp2(18.0 / 31)},
      {"31edo", "mapping-a440-constant", 100, 880},
      {"ED3-17", "empty-note61", 44, 280.0 / 3},
      {"12-intune", "mapping-n60-fifths", 63, 500 * std::exp2(7.0 / 12)},
      {"12-intune", "mapping-whitekeys-from-59-a440", 70, 440 * std::exp2(1.0 / 12)},
      {"12-intune", "piano", 20, 0},
      {"kbm-fix-012023/exact4", "kbm-fix-012023/sixnote-c-100", 65, 350},
      {"kbm-fix-012023/exact4", "kbm-fix-012023/threenote-c-100", 59, 87.5},
      {"kbm-wrapping-7822/31edo2", "kbm-wrapping-7822/31edo2-subset", 69,
       400 * std::exp2(23.0 / 31)},
  }));
  CAPTURE(scale, map);
  const Tuning tuning = make_tuning(parse_scale(read_text(*folder / (scale + ".scl")), scale),
                                    parse_keyboard_map(read_text(*folder / (map + ".kbm")), map));
  CHECK_THAT(tuned_hz(tuning, key), is_hz(hz));
}

}  // namespace racksynth::test
