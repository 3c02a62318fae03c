// `racksynth patches`: the library, in the order of program numbers.
#include <array>
#include <iostream>
#include <nlohmann/json.hpp>

#include "commands.hpp"
#include "control/files/descriptor_json.hpp"
#include "control/files/library.hpp"
#include "control/files/text_table.hpp"

namespace racksynth {

int patches_command(bool json) {
  constexpr std::array origins{"user", "saved", "factory"};
  auto list = nlohmann::json::array();
  TextRows rows;
  for (const PatchListing& patch : Library().listing()) {
    const std::size_t program = rows.size();
    const char* origin = origins.at(static_cast<std::size_t>(patch.origin));
    list.push_back({{"name", patch.name},
                    {"program", program},
                    {"title", patch.title},
                    {"category", patch.category},
                    {"description", patch.description},
                    {"origin", origin},
                    {"file", patch.file.string()}});
    if (!patch.error.empty()) list.back()["error"] = patch.error;
    rows.push_back({patch.name, std::to_string(program), patch.category,
                    patch.origin == PatchOrigin::factory ? "" : origin,
                    patch.error.empty() ? patch.description : "broken: " + patch.error});
  }
  if (rows.empty()) throw InputError({factory_dir()}, "there are no patches here");
  std::cout << (json ? json_document(list) : aligned_columns(rows));
  return 0;
}

}  // namespace racksynth
