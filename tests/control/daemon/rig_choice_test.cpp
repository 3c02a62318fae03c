#include "control/daemon/rig_choice.hpp"

#include "control/files/scratch_home.hpp"
#include "io/net/allow_list.hpp"
#include "support/catch.hpp"

namespace racksynth::test {

TEST_CASE("the command line wins over the rig") {
  const ScratchHome home;
  const auto file = home.write("rig.toml", "[network]\nlisten = '0.0.0.0'\nosc_port = 1234\n");
  const RigChoice choice = choose_rig({.config = file, .listen = "::1"}, {});
  CHECK(choice.fault.empty());
  CHECK(choice.rig.network.listen.text() == "::1");
  CHECK(choice.rig.network.osc_port == 1234);
  CHECK_THROWS_AS(choose_rig({.config = file, .listen = "everywhere"}, {}), InputError);
}

TEST_CASE("a fallback is closed to the network, whatever the last good rig and --listen say") {
  const ScratchHome home;
  const auto file = home.write("rig.toml", GENERATE("[network]\npassword = secret\n", "", "\n\n"));
  const auto last_good = home.write("last.toml", R"(
    part = [{}, {}]
    [network]
    listen = "0.0.0.0"
    allow = ["0.0.0.0/0"]
    osc_allow = ["192.0.2.0/24"]
    password = "old"
    feedback = ["192.0.2.7:9001"]
  )");
  const RunOptions options{.config = file, .listen = "0.0.0.0"};
  const IpAddress outsider = IpAddress::parse("192.0.2.7").value();

  const RigChoice copy = choose_rig(options, last_good);
  const RigChoice built_in = choose_rig(options, home.path() / "none.toml");
  CHECK(copy.rig.parts.size() == 2);
  CHECK(built_in.rig.parts.size() == 1);
  for (const RigChoice& choice : {copy, built_in}) {
    const RigNetwork& network = choice.rig.network;
    CHECK_THAT(choice.fault, ContainsSubstring("rig.toml"));
    CHECK(network.listen.is_loopback());
    CHECK(network.feedback.empty());
    CHECK_FALSE(AllowList(network.allow.value()).allows(outsider));
    CHECK_FALSE(AllowList(network.osc_allow.value()).allows(outsider));
  }
  CHECK(copy.rig.network.password == "old");
  CHECK_FALSE(AllowList(copy.rig.network.osc_allow).allows(IpAddress::loopback()));
}

}  // namespace racksynth::test
