#include "control/web/oscquery.hpp"

#include <algorithm>
#include <array>

#include "control/web/json.hpp"
#include "engine/input_error.hpp"

namespace racksynth::web {
namespace {

/// Empty where the proposal has no name for the unit.
std::string_view oscquery_unit(Unit unit) {
  switch (unit) {
    case Unit::gain:
      return "gain.linear";
    case Unit::decibels:
      return "gain.db";
    case Unit::seconds:
      return "time.second";
    case Unit::hertz:
    case Unit::hertz_offset:
      return "time.hz";
    case Unit::semitones:
      return "time.midinote";
    case Unit::cents:
      return "time.cents";
    case Unit::none:
      break;
  }
  return "";
}

class NodeJson {
 public:
  struct Attribute {
    std::string_view name;
    bool (*applies)(const OscNode&);
    void (*write)(NodeJson&, const OscNode&);
  };
  static const std::array<Attribute, 9> attributes;

  NodeJson(JsonStream& json, const ReadNode& read) : json_(json), read_(read) {}

  void write_members(const OscNode& node) {
    for (const Attribute& attribute : attributes) write_member(attribute, node);
  }

  void write_member(const Attribute& attribute, const OscNode& node) {
    if (!attribute.applies(node)) return;
    json_.key(attribute.name);
    attribute.write(*this, node);
  }

 private:
  void write_contents(const OscNode& node) {
    json_.object([&] {
      for (const NodePtr& child : node.children) {
        json_.key(child->name()).object([&] { write_members(*child); });
      }
    });
  }

  void write_range(const OscNode& node) {
    json_.object([&] {
      if (node.types == "s") {
        json_.member("VALS", node.spec->choices);
      } else {
        json_.member("MIN", node.spec->min);
        json_.member("MAX", node.spec->max);
      }
    });
  }

  /// An attribute of the arguments is an array, even for a single one.
  void write_single(std::string_view text) {
    json_.array([&] { json_.value(text); });
  }

  JsonStream& json_;
  const ReadNode& read_;
};

bool has_one_ranged_argument(const OscNode& node) { return node.spec && node.types.size() == 1; }

const std::array<NodeJson::Attribute, 9> NodeJson::attributes = {{
    {"FULL_PATH", [](const OscNode&) { return true; },
     [](NodeJson& out, const OscNode& node) { out.json_.value(node.address); }},
    {"DESCRIPTION", [](const OscNode& node) { return !node.description.empty(); },
     [](NodeJson& out, const OscNode& node) { out.json_.value(node.description); }},
    {"ACCESS", [](const OscNode&) { return true; },
     [](NodeJson& out, const OscNode& node) { out.json_.value(static_cast<int>(node.access)); }},
    {"TYPE", [](const OscNode& node) { return node.access != Access::none; },
     [](NodeJson& out, const OscNode& node) {
       out.json_.value(node.types.empty() ? "N" : node.types);  // Nil: a button, to clients.
     }},
    {"VALUE", [](const OscNode& node) { return node.readable(); },
     [](NodeJson& out, const OscNode& node) { out.json_.value(out.read_(node)); }},
    {"RANGE", has_one_ranged_argument,
     [](NodeJson& out, const OscNode& node) { out.json_.array([&] { out.write_range(node); }); }},
    {"UNIT",
     [](const OscNode& node) {
       return has_one_ranged_argument(node) && !oscquery_unit(node.spec->unit).empty();
     },
     [](NodeJson& out, const OscNode& node) { out.write_single(oscquery_unit(node.spec->unit)); }},
    {"CLIPMODE",
     [](const OscNode& node) { return has_one_ranged_argument(node) && node.types != "s"; },
     [](NodeJson& out, const OscNode&) { out.write_single("both"); }},
    {"CONTENTS",
     [](const OscNode& node) { return !node.children.empty() || node.access == Access::none; },
     [](NodeJson& out, const OscNode& node) { out.write_contents(node); }},
}};

http::Response json_response(const auto& write_members) {
  return {.headers = {{"Content-Type", "application/json"}}, .body = json_object(write_members)};
}

http::Response host_info_response(const HostInfo& host) {
  return json_response([&](JsonStream& json) {
    json.member("NAME", host.name);
    json.member("OSC_PORT", host.osc_port);
    json.member("OSC_TRANSPORT", "UDP");
    json.key("EXTENSIONS").object([&] {
      for (const char* extension : {"ACCESS", "VALUE", "RANGE", "DESCRIPTION", "UNIT", "CLIPMODE",
                                    "LISTEN", "PATH_CHANGED", "HTML"}) {
        json.member(extension, true);
      }
    });
  });
}

}  // namespace

http::Response answer_oscquery(const NodePtr& root, std::string_view path,
                               std::string_view attribute, const HostInfo& host,
                               const ReadNode& read) {
  if (attribute.ends_with('=')) attribute.remove_suffix(1);  // As URL libraries write a bare key.
  if (same_ignoring_case(attribute, "HOST_INFO")) return host_info_response(host);

  if (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  const NodePtr node = find_node(root, path);
  if (!node) return http::text_response(404, "No such address.");
  if (attribute.empty()) {
    return json_response([&](JsonStream& json) { NodeJson(json, read).write_members(*node); });
  }

  const auto& all = NodeJson::attributes;
  const auto* const asked = std::find_if(all.begin(), all.end(), [&](const auto& candidate) {
    return same_ignoring_case(candidate.name, attribute);
  });
  if (asked == all.end()) return http::text_response(400, "No such attribute.");
  if (!asked->applies(*node)) return {.status = 204};
  return json_response([&](JsonStream& json) { NodeJson(json, read).write_member(*asked, *node); });
}

}  // namespace racksynth::web
