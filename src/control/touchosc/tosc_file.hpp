// TouchOSC's .tosc format: a tree of controls, as XML in one zlib stream. Each kind of control is
// written with the properties that the editor saves for it. Any thread but the audio thread.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace racksynth::tosc {

enum class Kind : std::uint8_t { group, pager, page, label, button, toggle, fader, radial, xy };

/// In pixels, from the top left of the parent.
struct Frame {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

struct Colour {
  float red = 0;
  float green = 0;
  float blue = 0;
};

/// Sends one of a control's values as a float, and takes feedback at the same address.
struct Binding {
  std::string address;
  char axis = 'x';
  float at_top = 1;  ///< What is sent for a value of 1.
  bool receives = true;
};

struct Control {
  Kind kind = Kind::group;
  std::string name;  ///< Also a label's text and a page's tab.
  Frame frame;
  Colour colour;
  float x = 0;  ///< The values to start with, 0 to 1.
  float y = 0;
  bool centred = false;  ///< A radial that fills from its middle.
  int text_size = 14;
  std::vector<Binding> bindings;
  std::vector<Control> children;
};

inline constexpr int tab_bar_height = 40;

/// The same tree always gives the same text.
std::string layout_xml(const Control& root);

/// The bytes of a .tosc file.
std::string layout_file(const Control& root);

}  // namespace racksynth::tosc
