// Reads a .tosc file back: as much of XML as the format uses, and strictly.
#pragma once

#include <zlib.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace racksynth::test {

struct XmlElement {
  std::string name;
  std::string attributes;  ///< As written.
  std::string text;
  std::vector<XmlElement> children;

  /// The value of the attribute `key`, or empty.
  [[nodiscard]] std::string attribute(const std::string& key) const {
    const std::size_t at = attributes.find(" " + key + "='");
    if (at == std::string::npos) return "";
    const std::size_t start = at + key.size() + 3;
    return attributes.substr(start, attributes.find('\'', start) - start);
  }

  /// The first child of that name, or an empty element.
  [[nodiscard]] const XmlElement& operator[](std::string_view wanted) const {
    static const XmlElement none;
    for (const XmlElement& child : children) {
      if (child.name == wanted) return child;
    }
    return none;
  }
};

/// Removes and returns what comes before `mark`, and removes `mark`.
inline std::string take_until(std::string_view& rest, std::string_view mark) {
  const std::size_t at = rest.find(mark);
  if (at == std::string_view::npos) throw std::runtime_error("XML lacks " + std::string(mark));
  std::string before(rest.substr(0, at));
  rest.remove_prefix(at + mark.size());
  return before;
}

/// `rest` starts just after the element's "<".
inline XmlElement read_xml_element(std::string_view& rest) {
  const std::string tag = take_until(rest, ">");
  XmlElement element{.name = tag.substr(0, tag.find(' '))};
  element.attributes = tag.substr(element.name.size());
  for (element.text = take_until(rest, "<"); !rest.starts_with('/');
       element.text += take_until(rest, "<")) {
    if (rest.starts_with("![CDATA[")) {
      rest.remove_prefix(8);
      element.text += take_until(rest, "]]>");
    } else {
      element.children.push_back(read_xml_element(rest));
    }
  }
  if (take_until(rest, ">") != "/" + element.name) throw std::runtime_error("XML tags cross");
  return element;
}

inline XmlElement read_tosc(const std::string& file) {
  std::string xml(std::size_t{16} << 20U, '\0');
  uLongf size = xml.size();
  if (uncompress(reinterpret_cast<Bytef*>(xml.data()), &size,
                 reinterpret_cast<const Bytef*>(file.data()), file.size()) != Z_OK) {
    throw std::runtime_error("not a zlib stream");
  }
  std::string_view rest(xml.data(), size);
  take_until(rest, "<?xml version='1.0' encoding='UTF-8'?><");
  return read_xml_element(rest);
}

}  // namespace racksynth::test
