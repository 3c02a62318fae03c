# Run at build time: writes OUTPUT, a C++ file that holds each of FILES, which are under ROOT.

set(type.html "text/html; charset=utf-8")
set(type.css "text/css; charset=utf-8")
set(type.js "text/javascript; charset=utf-8")
set(type.svg "image/svg+xml")

set(entries "")
foreach(name IN LISTS FILES)
  cmake_path(GET name EXTENSION LAST_ONLY extension)
  file(SHA1 ${ROOT}/${name} digest)
  file(READ ${ROOT}/${name} bytes HEX)
  string(REGEX REPLACE ".." "\\\\x\\0" bytes "${bytes}")
  string(APPEND entries
    "    Asset{\"${name}\", \"${type${extension}}\", R\"(\"${digest}\")\", \"${bytes}\"sv},\n")
endforeach()

file(WRITE ${OUTPUT} "// Generated from web/ by cmake/embed_panel.cmake.
#include <array>

#include \"control/web/assets.hpp\"

std::span<const racksynth::web::Asset> racksynth::web::panel_assets() {
  using namespace std::string_view_literals;
  static constexpr std::array assets = {
${entries}  };
  return assets;
}
")
