#include "control/touchosc/tosc_file.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <map>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "engine/input_error.hpp"
#include "io/text.hpp"

namespace racksynth::tosc {
namespace {

std::string xml_element(std::string_view name, std::string_view content) {
  return fmt::format("<{0}>{1}</{0}>", name, content);
}

/// Any text, less the characters that XML cannot hold.
std::string xml_cdata(std::string_view raw) {
  std::string text = printable(is_utf8(raw) ? std::string(raw) : decode_text(raw));
  const auto replace = [&](std::string_view from, std::string_view to) {
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
      text.replace(at, from.size(), to);
    }
  };
  replace("\uFFFE", " ");
  replace("\uFFFF", " ");
  replace("]]>", "]]]]><![CDATA[>");
  return "<![CDATA[" + text + "]]>";
}

/// A control's properties. The editor keeps them sorted by name.
class PropertyList {
 public:
  void flags(bool value, std::initializer_list<const char*> keys) {
    for (const char* key : keys) set(key, 'b', value ? "1" : "0");
  }
  void integer(const char* key, int value) { set(key, 'i', std::to_string(value)); }
  void real(const char* key, float value) { set(key, 'f', number_text(value)); }
  void text(const char* key, std::string_view value) { set(key, 's', xml_cdata(value)); }
  void colour(const char* key, Colour c) {
    set(key, 'c', fmt::format("<r>{}</r><g>{}</g><b>{}</b><a>1</a>", c.red, c.green, c.blue));
  }
  void frame(const char* key, Frame f) {
    set(key, 'r', fmt::format("<x>{}</x><y>{}</y><w>{}</w><h>{}</h>", f.x, f.y, f.width, f.height));
  }

  [[nodiscard]] std::string xml() const {
    std::string all;
    for (const auto& entry : properties_) all += entry.second;
    return xml_element("properties", all);
  }

 private:
  void set(const char* key, char type, std::string_view value) {
    properties_[key] = fmt::format("<property type='{}'><key>{}</key><value>{}</value></property>",
                                   type, xml_cdata(key), value);
  }

  std::map<std::string, std::string> properties_;
};

// The editor's enumerations.
constexpr int facing_north = 0;
constexpr int facing_east = 1;
constexpr int rectangle_shape = 1;
constexpr int circle_shape = 2;
constexpr int momentary_button = 0;
constexpr int toggle_button = 1;
constexpr int centred_text = 2;

constexpr Colour bright_text{0.92F, 0.92F, 0.9F};

void add_drag_properties(PropertyList& list) {
  list.integer("response", 0);
  list.integer("responseFactor", 100);
}

void add_properties_of_kind(PropertyList& list, const Control& control) {
  switch (control.kind) {
    case Kind::group:
      break;
    case Kind::pager:
      list.flags(true, {"interactive", "tabLabels", "tabbar"});
      list.flags(false, {"tabbarDoubleTap"});
      list.integer("tabbarSize", tab_bar_height);
      list.integer("textSizeOff", control.text_size);
      list.integer("textSizeOn", control.text_size);
      break;
    case Kind::page:
      list.text("tabLabel", control.name);
      list.colour("tabColorOff", control.colour);
      list.colour("tabColorOn", {0.25F, 0.27F, 0.3F});
      list.colour("textColorOff", bright_text);
      list.colour("textColorOn", bright_text);
      break;
    case Kind::label:
      list.flags(false, {"background"});
      list.flags(true, {"textClip"});
      list.colour("textColor", control.colour);
      list.integer("font", 0);
      list.integer("textAlignH", centred_text);
      list.integer("textAlignV", centred_text);
      list.integer("textLength", 0);
      list.integer("textSize", control.text_size);
      break;
    case Kind::button:
    case Kind::toggle:
      list.integer("buttonType", control.kind == Kind::toggle ? toggle_button : momentary_button);
      list.flags(true, {"press", "release"});
      list.flags(false, {"valuePosition"});
      break;
    case Kind::fader:
      add_drag_properties(list);
      list.flags(true, {"bar", "cursor"});
      list.flags(false, {"grid"});
      list.integer("barDisplay", 0);
      list.integer("cursorDisplay", 0);
      list.integer("gridSteps", 10);
      if (control.frame.width > control.frame.height) list.integer("orientation", facing_east);
      break;
    case Kind::radial:
      add_drag_properties(list);
      list.flags(control.centred, {"centered"});
      list.flags(false, {"grid", "inverted"});
      list.integer("gridSteps", 10);
      list.integer("shape", circle_shape);
      break;
    case Kind::xy:
      add_drag_properties(list);
      list.flags(true, {"cursor", "gridX", "gridY", "lines"});
      list.flags(false, {"lockX", "lockY"});
      list.integer("cursorDisplay", 0);
      list.integer("linesDisplay", 0);
      list.integer("gridStepsX", 10);
      list.integer("gridStepsY", 10);
      break;
  }
}

std::string properties_xml(const Control& control) {
  PropertyList list;
  list.flags(true, {"background", "visible"});
  list.flags(false, {"locked"});
  list.flags(!control.bindings.empty(), {"grabFocus", "interactive", "outline"});
  list.colour("color", control.colour);
  list.real("cornerRadius", 3);
  list.frame("frame", control.frame);
  list.text("name", control.name);
  list.integer("orientation", facing_north);
  list.integer("outlineStyle", 0);
  list.integer("pointerPriority", 0);
  list.integer("shape", rectangle_shape);
  add_properties_of_kind(list, control);
  return list.xml();
}

std::string values_xml(const Control& control) {
  std::string all;
  const auto add = [&](std::string_view key, std::string_view initial) {
    all += fmt::format(
        "<value><key>{}</key><locked>0</locked><lockedDefaultCurrent>{:d}</lockedDefaultCurrent>"
        "<default>{}</default><defaultPull>0</defaultPull></value>",
        xml_cdata(key), key == "text", xml_cdata(initial));
  };
  if (control.kind == Kind::pager) add("page", "0");
  if (control.kind == Kind::label) add("text", control.name);
  add("touch", "false");
  if (!control.bindings.empty()) add("x", number_text(control.x));
  if (control.kind == Kind::xy) add("y", number_text(control.y));
  return xml_element("values", all);
}

std::string partial_xml(std::string_view type, std::string_view conversion, std::string_view value,
                        float scale) {
  return fmt::format(
      "<partial><type>{}</type><conversion>{}</conversion><value>{}</value>"
      "<scaleMin>0</scaleMin><scaleMax>{}</scaleMax></partial>",
      type, conversion, xml_cdata(value), number_text(scale));
}

std::string binding_xml(const Binding& binding) {
  const std::string_view axis(&binding.axis, 1);
  return fmt::format(
      "<osc><enabled>1</enabled><send>1</send><receive>{:d}</receive><feedback>0</feedback>"
      "<connections>00001</connections>"
      "<triggers><trigger><var>{}</var><condition>ANY</condition></trigger></triggers>"
      "<path>{}</path><arguments>{}</arguments></osc>",
      binding.receives, xml_cdata(axis), partial_xml("CONSTANT", "STRING", binding.address, 1),
      partial_xml("VALUE", "FLOAT", axis, binding.at_top));
}

std::string_view node_type(Kind kind) {
  switch (kind) {
    case Kind::pager:
      return "PAGER";
    case Kind::label:
      return "LABEL";
    case Kind::button:
    case Kind::toggle:
      return "BUTTON";
    case Kind::fader:
      return "FADER";
    case Kind::radial:
      return "RADIAL";
    case Kind::xy:
      return "XY";
    case Kind::group:
    case Kind::page:
      break;
  }
  return "GROUP";
}

void append_node(std::string& xml, const Control& control, unsigned& nodes_written) {
  xml += fmt::format("<node ID='{:08x}-0000-4000-8000-7261636b7379' type='{}'>", ++nodes_written,
                     node_type(control.kind));
  xml += properties_xml(control) + values_xml(control);
  if (!control.bindings.empty()) {
    std::string messages;
    for (const Binding& binding : control.bindings) messages += binding_xml(binding);
    xml += xml_element("messages", messages);
  }
  if (!control.children.empty()) {
    xml += "<children>";
    for (const Control& child : control.children) append_node(xml, child, nodes_written);
    xml += "</children>";
  }
  xml += "</node>";
}

}  // namespace

std::string layout_xml(const Control& root) {
  std::string xml = "<?xml version='1.0' encoding='UTF-8'?><lexml version='3'>";
  unsigned nodes_written = 0;
  append_node(xml, root, nodes_written);
  return xml + "</lexml>";
}

std::string layout_file(const Control& root) {
  const std::string xml = layout_xml(root);
  uLongf size = compressBound(xml.size());
  std::string bytes(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(bytes.data()), &size,
               reinterpret_cast<const Bytef*>(xml.data()), xml.size()) != Z_OK) {
    throw std::runtime_error("cannot compress the layout");
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace racksynth::tosc
