#include "control/files/library.hpp"

#include "control/files/patch_writer.hpp"
#include "control/files/scratch_home.hpp"
#include "engine/voice/instrument.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

TEST_CASE("a built program finds the factory patches, by any spelling of the name") {
  const ScratchHome home;
  CHECK(std::filesystem::equivalent(factory_dir(), source_dir() / "config"));
  CHECK(Library().load("Warm Sweep").name == default_patch_name);
  CHECK_THROWS_WITH(Library().load("warm-swep"), ContainsSubstring("did you mean \"warm-sweep\"?"));
}

TEST_CASE("a library name is never used as a path") {
  const ScratchHome home;
  const auto outside = home.write("config/racksynth/outside.toml", tiny_patch_text);
  home.write("config/racksynth/patches/inside.toml", tiny_patch_text);
  const Library library;
  CHECK(library.find("inside"));
  for (const std::string& name :
       {std::string("../outside"), outside.string(), std::string("."), std::string(),
        std::string("inside\0x", 8), std::string(101, 'a')}) {
    CHECK_FALSE(library.find(name));
    CHECK_THROWS_AS(library.save(name, "x"), InputError);
  }
  CHECK(library.load_name_or_file(outside).name == "outside");
}

TEST_CASE("users' patches hide the factory's but never move their program numbers") {
  const ScratchHome home;
  const auto before = Library().entries();
  home.write("config/racksynth/patches/0-first.toml", tiny_patch_text);
  const auto mine = home.write("rig/patches/INIT.TOML", tiny_patch_text);
  const Library library(default_state_dir(), {home.path() / "rig"});
  const auto after = library.entries();
  REQUIRE(after.size() == before.size() + 1);
  for (std::size_t i = 0; i < before.size(); ++i)
    CHECK(lower_case(after[i].name) == before[i].name);
  CHECK(after.back().name == "0-first");
  CHECK(library.require("init").file == mine);
}

TEST_CASE("a broken patch is listed with its fault") {
  const ScratchHome home;
  home.write("config/racksynth/patches/broken.toml", "name = ");
  const auto listing = Library().listing();
  CHECK_THAT(listing.back().error, ContainsSubstring("broken.toml:1:"));
  CHECK(listing.front().error.empty());
  CHECK_FALSE(listing.front().description.empty());
}

TEST_CASE("saving replaces only an untouched earlier save") {
  const ScratchHome home;
  const Library library;
  const std::string factory_text = contents_of(library.require("init").file);
  const auto saved = library.save("Init", with_racksynth_mark("a = 1\n"));
  CHECK(saved == home.path() / "state/racksynth/patches/init.toml");
  CHECK(library.require("init").origin == PatchOrigin::saved);
  CHECK(contents_of(factory_dir() / "patches/init.toml") == factory_text);
  CHECK(library.save("INIT", with_racksynth_mark("a = 2\n")) == saved);

  const std::string edited = contents_of(saved) + "# mine now\n";
  home.write("state/racksynth/patches/init.toml", edited);
  CHECK_THROWS_WITH(library.save("init", "x"), ContainsSubstring("your own"));
  CHECK(contents_of(saved) == edited);

  home.write("config/racksynth/patches/own.toml", tiny_patch_text);
  CHECK_THROWS_WITH(library.save("own", "x"), ContainsSubstring("your own"));
}

TEST_CASE("the built-in patch sounds") {
  const auto instrument = compile(built_in_patch().spec);
  instrument->start({});
  for (int block = 0; block < 100; ++block) instrument->render_block({});
  CHECK(instrument->voice_status(0).level > 0.05F);
}

}  // namespace
}  // namespace racksynth::test
