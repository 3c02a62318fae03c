#include "control/state/saved_state.hpp"

#include <cfloat>

#include "control/files/table_reader.hpp"
#include "control/files/toml.hpp"
#include "engine/target.hpp"

namespace racksynth {
namespace {

void write_edits(Value& part, const char* key, const Edits& edits) {
  if (edits.empty()) return;
  Value& table = set_field(part, key, table_value());
  for (const Edit& edit : edits) {
    table.fields.push_back({edit.path, list_value({float_value(edit.was), float_value(edit.now)})});
  }
}

Value saved_part_value(const SavedPart& part) {
  Value table = table_value();
  if (!part.patch.empty()) set_field(table, "patch", text_value(part.patch));
  if (!part.rig_patch.empty()) set_field(table, "rig_patch", text_value(part.rig_patch));
  write_edits(table, "mixer", part.mixer);
  write_edits(table, "edits", part.edits);
  return table;
}

Edits read_edits(const TableReader& part, const char* key) {
  Edits edits;
  for (const Setting& field : part.fields(key)) {
    const std::vector<Value>& pair = field.value.items;
    if (pair.size() != 2) throw InputError(field.where, "an edit must be a pair: [was, now]");
    edits.push_back({field.key, static_cast<float>(as_number(pair[0], "was", -FLT_MAX, FLT_MAX)),
                     static_cast<float>(as_number(pair[1], "now", -FLT_MAX, FLT_MAX))});
  }
  return edits;
}

SavedPart read_saved_part(const Value& table) {
  const TableReader part(table, {"patch", "rig_patch", "mixer", "edits"});
  return {part.text("patch").value_or(""), part.text("rig_patch").value_or(""),
          read_edits(part, "edits"), read_edits(part, "mixer")};
}

}  // namespace

const SavedPart* SavedState::find(int part) const {
  if (part == master_part) return &master;
  const auto index = static_cast<std::size_t>(part);
  return index < parts.size() ? &parts[index] : nullptr;
}

std::string saved_state_text(const SavedState& state) {
  Value root = table_value();
  set_field(root, "format", number_value(1));
  set_field(root, "master", saved_part_value(state.master));
  Value& parts = set_field(root, "part", list_value());
  for (const SavedPart& part : state.parts) parts.items.push_back(saved_part_value(part));
  return "# racksynth writes this file. An edit is [the value in the patch or rig, yours].\n" +
         toml_document(root);
}

SavedState saved_state_from(const Value& root) {
  check_format(root);
  const TableReader top(root, {"format", "master", "part"});
  static_cast<void>(top.require("format"));  // A file that a power cut emptied has none.
  SavedState state;
  if (const Value* master = top.find("master")) state.master = read_saved_part(*master);
  for (const Value& part : top.items("part")) state.parts.push_back(read_saved_part(part));
  return state;
}

}  // namespace racksynth
