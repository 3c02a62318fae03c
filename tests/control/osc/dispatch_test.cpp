#include <cmath>
#include <nlohmann/json.hpp>

#include "control/osc/osc_desk.hpp"
#include "support/paths.hpp"

namespace racksynth::test {

TEST_CASE("a velocity is 0 to 127, or 0 to 1 when it is a float no greater than 1") {
  OscDesk desk;
  const auto velocity = [&](const OscArgument& sent) {
    return desk.event_of<event::PartNote>("/part/1/note", {60, sent}).velocity;
  };
  CHECK(velocity(127) == 1);
  CHECK(velocity(1) == Approx(1.0 / 127));
  CHECK(velocity(1.0) == 1);
  CHECK(velocity(0.5) == 0.5);
  CHECK(velocity(63.5) == 0.5);
  CHECK(velocity(500) == 1);
  CHECK(velocity(-3) == 0);
  CHECK(velocity(true) == 1);
  CHECK(velocity(false) == 0);
}

TEST_CASE("notes, keys, bend and controllers reach their part") {
  OscDesk desk;
  const auto note = desk.event_of<event::PartNote>("/part/2/note", {60.5, 100, 0.25});
  CHECK((note.part == 1 && note.key == 60.5 && note.seconds == 0.25));
  CHECK(desk.event_of<event::PartNote>("/part/1/key/127", {1.0}).key == 127);
  CHECK(desk.event_of<event::PartNote>("/part/1/key/0", {0.0}).velocity == 0);
  CHECK(desk.event_of<event::PartBend>("/part/1/bend", {-7}).position == -1);
  CHECK(desk.number("/part/1/bend") == -1);
  const auto pedal = desk.event_of<event::PartControl>("/part/1/cc", {64, true});
  CHECK((pedal.number == 64 && pedal.value == 127));
  desk.event_of<event::Panic>("/panic");
  CHECK(desk.number("/part/1/bend") == 0);
}

TEST_CASE("a value is set in its unit, clamped, and answered at its address") {
  OscDesk desk;
  CHECK(desk.number(cutoff) == 400);
  CHECK(desk.event_of<event::SetValue>(cutoff, {800}).value == 800);
  CHECK(desk.number(cutoff) == 800);
  CHECK(desk.number("/part/2/voice/filter/cutoff") == 400);
  desk.send("/part/1/pan", {INFINITY});
  CHECK(desk.number("/part/1/pan") == 1);
  desk.send("/PART/1/Mute", {true});
  CHECK(desk.query("/part/1/mute") == OscArgument(1));
  desk.send("/part/1/voice/osc/wave", {"Sine"s});
  CHECK(desk.text("/part/1/voice/osc/wave") == "sine");
}

TEST_CASE("every value has a twin under /norm that spans its range") {
  OscDesk desk;
  int values = 0;
  for (const NodePtr& node : all_nodes(desk.rig.hub.structure()->root)) {
    if (!node->method || node->method->kind != OscMethod::Kind::value || node->normalised) continue;
    INFO(node->address);
    ++values;
    const std::string twin = "/norm" + node->address;
    desk.send(twin, {1.0});
    CHECK(node->method->value == Approx(node->spec->max));
    desk.send(twin, {0});
    CHECK(node->method->value == Approx(node->spec->min));
    desk.send(twin, {0.3});
    if (node->spec->continuous()) CHECK_THAT(desk.number(twin), WithinAbs(0.3, 1e-4));
  }
  CHECK(values > 60);
}

TEST_CASE("the middle of a frequency's fader is the geometric mean of its ends") {
  OscDesk desk;
  const ParamSpec spec = *find_node(desk.rig.hub.structure()->root, cutoff)->spec;
  desk.send(cutoff_fader, {0.5});
  CHECK_THAT(desk.number(cutoff), WithinRel(std::sqrt(double{spec.min} * spec.max), 1e-4));
}

TEST_CASE("a macro moves its targets, and has a name") {
  OscDesk desk;
  desk.send("/part/1/macro/1", {1});
  CHECK(desk.number(cutoff) == Approx(6000));
  desk.send("/part/1/macro/1", {0});
  CHECK(desk.number(cutoff) == Approx(200));
  CHECK(desk.text("/part/1/macro_name/1") == "Brightness");
}

TEST_CASE("a bad message is answered with its address and the reason") {
  OscDesk desk;
  CHECK_THAT(desk.refusal(cutoff, {NAN}), ContainsSubstring("NaN"));
  CHECK_THAT(desk.refusal(cutoff, {"high"s}), ContainsSubstring("must be a number"));
  CHECK_THAT(desk.refusal("/part/1/voice/filter/cutof", {1}), ContainsSubstring("\"cutoff\""));
  CHECK_THAT(desk.refusal("/part/1/voice/osc/wave", {"sin"s}), ContainsSubstring("\"sine\""));
  CHECK_THAT(desk.refusal("/part/3/note", {60, 1}), ContainsSubstring("\"3\""));
  CHECK_THAT(desk.refusal("/part/1/note", {60}), ContainsSubstring("velocity is missing"));
  CHECK_THAT(desk.refusal("/part/1/cc", {128, 1}), ContainsSubstring("0 to 127"));
  CHECK_THAT(desk.refusal("/status/load", {1}), ContainsSubstring("only be read"));
  CHECK_THAT(desk.refusal("/part/1/voice"), ContainsSubstring("holds other addresses"));
  CHECK_THAT(desk.refusal("/part/*/nothing", {1}), ContainsSubstring("no address matches"));
  CHECK_THAT(desk.refusal("/learn", {"/panic"s}), ContainsSubstring("not the address of a value"));
  CHECK(desk.number(cutoff) == 400);
}

TEST_CASE("a patch's name from the network is never a path") {
  OscDesk desk;
  const std::string name = GENERATE("../x"s, "/tmp/x"s, "a\\b"s, ".hidden"s, "a\nb"s, ""s);
  for (const char* address : {"/part/1/patch", "/part/1/save"}) {
    CHECK_THAT(desk.refusal(address, {name}), ContainsSubstring("cannot name a patch"));
  }
  CHECK(desk.requests().empty());
}

TEST_CASE("a patch's name may be given with its file's ending") {
  OscDesk desk;
  desk.send("/part/1/save", {"mine.TOML"s});
  CHECK(desk.requests().at(0).text == "mine");
}

TEST_CASE("a button's release, a tablet's chatter and /error itself are ignored") {
  OscDesk desk;
  for (const char* address : {"/panic", "/reload", "/part/1/next", "/part/1/save", "/part/1/revert",
                              "/subscribe", "/ping", "/accxyz", "/part/1/pan/z", "/error"}) {
    desk.send(address, {0.0});
  }
  desk.send("/part/1/patch", {"init"s, 0});
  dispatch_packet(desk.rig.hub, "GET / HTTP/1.1\r\n", {.peer = desk.client});
  CHECK(desk.rig.events.empty());
  CHECK(desk.requests().empty());
  CHECK(desk.replies().empty());
  CHECK(desk.feedback().empty());
}

TEST_CASE("a flood of bad messages gets few answers") {
  OscDesk desk;
  const std::vector<std::string> packets(2000, encode_osc({"/x"}));
  const auto start = std::chrono::steady_clock::now();
  dispatch_packet(desk.rig.hub, encode_osc_bundle(packets), {.peer = desk.client});
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  const auto answers = static_cast<double>(desk.replies().size());
  CHECK(answers >= 200);
  CHECK(answers <= 201 + 100 * taken.count());
}

TEST_CASE("a pattern sets and asks every value that it matches, and presses no button") {
  OscDesk desk;
  desk.send("/part/*/voice/{filter,other}/cut???", {900});
  desk.send("/part/[1-2]/voice/filter/cutoff");
  const auto answers = desk.replies();
  REQUIRE(answers.size() == 2);
  CHECK(answers[1].message == OscMessage{"/part/2/voice/filter/cutoff", {900.0}});

  desk.send("/part/1/*", {1});
  CHECK(desk.number("/part/1/mute") == 1);
  CHECK(desk.requests().empty());
  desk.rig.events.clear();
  desk.send("/part/*/note", {60, 100});
  CHECK(desk.rig.events.size() == 2);
}

TEST_CASE("values sent after a patch change are kept for the new patch, and notes wait for it") {
  OscDesk desk;
  const auto await = desk.event_of<event::AwaitPatch>("/part/1/patch", {"next"s});
  desk.send(cutoff, {777});
  const ControlRequest request = desk.requests().at(0);
  CHECK(request.text == "next");
  CHECK(await.request == request.engine_request());
  desk.rig.change_patch(0, "next");
  CHECK(desk.number(cutoff) == 400);
  end_wait_for_patch(*desk.rig.hub.lock(), 0, request.ticket, true);
  CHECK(desk.number(cutoff) == 777);
}

TEST_CASE("of a burst of patch changes only the newest few wait") {
  OscDesk desk;
  for (int i = 0; i < 1000; ++i) desk.send("/part/1/patch", {"p" + std::to_string(i)});
  const auto requests = desk.requests();
  CHECK(requests.size() <= 4);
  CHECK(requests.back().text == "p999");
}

TEST_CASE("a save takes the values of the moment when it came") {
  OscDesk desk;
  desk.send(cutoff, {500});
  desk.send("/part/1/save", {"mine"s});
  desk.send(cutoff, {900});
  CHECK(desk.requests().at(0).edits == Edits{{"voice.filter.cutoff", 400, 500}});
}

TEST_CASE("arming MIDI learn twice cancels it") {
  OscDesk desk;
  CHECK(desk.event_of<event::Learn>("/learn", {cutoff_fader + ""s}).armed);
  CHECK(desk.text("/learn") == cutoff);
  CHECK_FALSE(desk.event_of<event::Learn>("/learn", {cutoff + ""s}).armed);
  CHECK(desk.text("/learn").empty());
}

TEST_CASE("the status is there as single readings and as JSON") {
  OscDesk desk;
  CHECK(desk.number("/status/voices") == 3);
  for (const char* name : {"load", "late", "xruns", "shed", "dropped"}) {
    CHECK(desk.number("/status/"s + name) == 0);
  }
  desk.send(cutoff, {500});
  const auto status = nlohmann::json::parse(desk.text("/status"));
  CHECK(status["parts"][0]["edited"] == true);
  CHECK(status["parts"][1]["edited"] == false);
  CHECK_THAT(status_text(status.dump()), ContainsSubstring("Part 1   test (edited)"));
  CHECK_THROWS_AS(status_text("{}"), InputError);
}

TEST_CASE("the manual names every address that no module brings") {
  const OscDesk desk;
  const std::string manual = contents_of(source_dir() / "docs/osc.md");
  for (const NodePtr& node : all_nodes(desk.rig.hub.structure()->root)) {
    const std::string& address = node->address;
    if (!node->method || node->normalised || address.starts_with("/part/2/")) continue;
    if (address.starts_with("/part/1/") && address.rfind('/') > "/part/1"s.size()) continue;
    INFO(address);
    CHECK(manual.find('`' + address + '`') != std::string::npos);
  }
}

}  // namespace racksynth::test
