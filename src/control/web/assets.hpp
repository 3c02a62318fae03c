// The panel's files, which the build copies from web/ into the program. Any thread.
#pragma once

#include <span>
#include <string_view>

namespace racksynth::web {

struct Asset {
  std::string_view name;  ///< Relative to web/: "controls/knob.js".
  std::string_view content_type;
  std::string_view etag;  ///< With its quotes.
  std::string_view bytes;
};

/// Defined by cmake/embed_panel.cmake.
std::span<const Asset> panel_assets();

}  // namespace racksynth::web
