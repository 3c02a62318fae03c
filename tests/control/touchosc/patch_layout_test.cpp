#include "control/touchosc/patch_layout.hpp"

#include <set>

#include "control/touchosc/xml_tree.hpp"
#include "control/web/knob_address.hpp"
#include "engine/graph/compiler.hpp"
#include "engine/voice/instrument.hpp"
#include "support/catch.hpp"
#include "support/patch_builder.hpp"
#include "support/paths.hpp"

namespace racksynth::tosc {
namespace {

using test::XmlElement;

/// Numbers, choices, switches and a list, in `copies` pairs of modules.
std::shared_ptr<const PatchInfo> varied_patch(int copies = 1, const std::string& title = "Varied") {
  test::Patch patch;
  patch.header.name = title;
  for (int i = 0; i < copies; ++i) {
    patch.voice("comb" + std::to_string(i), "dsf", {{"range_end", 0.75}});
    patch.voice("organ" + std::to_string(i), "additive",
                {{"levels", test::list_of({1, 0.5, 0.2})}});
  }
  patch.effect("room", "reverb", {{"in", "voices"}});
  patch.macros.push_back({.number = 2, .name = title, .targets = {{.path = "effect.room.mix"}}});
  return compile(patch, {.voices = 1})->info();
}

XmlElement written_layout(const PatchInfo& patch, int part = 1) {
  return test::read_tosc(layout_file(patch_layout(patch, part)));
}

void for_each_node(const XmlElement& node, const auto& visit) {
  visit(node);
  for (const XmlElement& child : node["children"].children) for_each_node(child, visit);
}

/// A node's type, then the name and type of each property and the name of each value, in order.
std::string node_signature(const XmlElement& node) {
  std::string signature = node.attribute("type");
  for (const XmlElement& property : node["properties"].children) {
    signature += " " + property["key"].text + ":" + property.attribute("type");
  }
  for (const XmlElement& value : node["values"].children) signature += " " + value["key"].text;
  return signature;
}

/// Each element's name with those of its children, where a repeated child counts once.
void collect_shapes(const XmlElement& element, std::set<std::string>& shapes) {
  std::string shape = element.name + ":";
  for (const XmlElement& child : element.children) {
    if (!shape.ends_with(" " + child.name)) shape += " " + child.name;
    collect_shapes(child, shapes);
  }
  shapes.insert(shape);
}

void check_geometry(const Control& parent) {
  const auto& all = parent.children;
  if (parent.kind == Kind::pager) CHECK(all.size() <= 8);
  for (auto one = all.begin(); one != all.end(); ++one) {
    const Frame a = one->frame;
    CAPTURE(one->name);
    REQUIRE((a.x >= 0 && a.x + a.width <= parent.frame.width));
    REQUIRE((a.y >= 0 && a.y + a.height <= parent.frame.height));
    for (auto other = one + 1; other != all.end(); ++other) {
      if (one->bindings.empty() || other->bindings.empty()) continue;
      const Frame b = other->frame;
      REQUIRE((a.x + a.width <= b.x || b.x + b.width <= a.x || a.y + a.height <= b.y ||
               b.y + b.height <= a.y));
    }
    check_geometry(*one);
  }
}

TEST_CASE("Every node and element of a layout has the structure of one that the editor saved") {
  const auto folder = test::shared_data("touchosc-v3");
  if (!folder) return;
  const XmlElement real = test::read_tosc(test::contents_of(*folder / "controls.tosc"));
  const XmlElement ours = written_layout(*varied_patch());
  CHECK(ours.name + ours.attributes == real.name + real.attributes);

  std::set<std::string> signatures;
  for_each_node(real["node"], [&](const auto& node) { signatures.insert(node_signature(node)); });
  for_each_node(ours["node"], [&](const XmlElement& node) {
    CAPTURE(node_signature(node));
    REQUIRE(signatures.contains(node_signature(node)));
    REQUIRE(node.attribute("ID").size() == real["node"].attribute("ID").size());
  });

  std::set<std::string> real_shapes;
  std::set<std::string> our_shapes;
  collect_shapes(real, real_shapes);
  collect_shapes(ours, our_shapes);
  for (const std::string& shape : our_shapes) {
    CAPTURE(shape);
    CHECK(real_shapes.contains(shape));
  }
}

TEST_CASE("A layout reaches every knob, the macros in use, the keys and panic, for its part") {
  const auto patch = varied_patch();
  std::set<std::string> addresses;
  std::set<std::string> ids;
  for_each_node(written_layout(*patch, 3)["node"], [&](const XmlElement& node) {
    REQUIRE(ids.insert(node.attribute("ID")).second);
    for (const XmlElement& osc : node["messages"].children) {
      addresses.insert(osc["path"]["partial"]["value"].text);
    }
  });
  for (const KnobInfo& knob : patch->knobs) {
    CHECK(addresses.contains(web::knob_address("/norm/part/3", knob)));
  }
  for (const char* address : {"/norm/part/3/voice/organ0/levels/2", "/part/3/macro/2",
                              "/part/3/key/48", "/part/3/key/72", "/panic"}) {
    CHECK(addresses.contains(address));
  }
  CHECK(!addresses.contains("/part/3/macro/1"));
}

TEST_CASE("The pad of a DSF patch starts at its morph range") {
  int pads = 0;
  for_each_node(written_layout(*varied_patch())["node"], [&](const XmlElement& node) {
    if (node.attribute("type") != "XY") return;
    ++pads;
    CHECK(node["messages"].children.at(1)["path"]["partial"]["value"].text ==
          "/norm/part/1/voice/comb0/range_end");
    CHECK(node["values"].children.at(2)["default"].text == "0.75");
  });
  CHECK(pads == 1);
}

TEST_CASE("Controls stay on their page and never overlap, in a small patch or a huge one") {
  check_geometry(patch_layout(*varied_patch(GENERATE(1, 15, 100)), 1));
}

TEST_CASE("A name that looks like markup stays text") {
  const std::string title = "]]></node><b a='&'>\x01é";
  int found = 0;
  for_each_node(written_layout(*varied_patch(1, title))["node"], [&](const XmlElement& node) {
    found += node["values"]["value"]["default"].text == "]]></node><b a='&'> é" ? 1 : 0;
  });
  CHECK(found == 2);
}

}  // namespace
}  // namespace racksynth::tosc
