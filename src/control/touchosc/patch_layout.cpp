#include "control/touchosc/patch_layout.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include "control/web/knob_address.hpp"

namespace racksynth::tosc {
namespace {

// A page is a grid of cells. With one bar of tabs, the layout is 1024 by 768.
constexpr int page_width = 1024;
constexpr int page_height = 728;
constexpr int page_margin = 12;
constexpr int grid_columns = 10;
constexpr int grid_rows = 5;
constexpr int cell_width = 100;
constexpr int cell_height = 140;
constexpr int caption_height = 22;
constexpr int dial_size = 84;
constexpr std::size_t max_tabs = 8;

constexpr Colour page_colour{0.06F, 0.07F, 0.08F};
constexpr Colour caption_colour{0.85F, 0.86F, 0.86F};
constexpr Colour voice_colour{1, 0.68F, 0.25F};
constexpr Colour effect_colour{0.35F, 0.8F, 0.85F};
constexpr Colour black_key_colour{0.4F, 0.42F, 0.46F};
constexpr Colour panic_colour{1, 0.3F, 0.28F};

Control empty_page(std::string name) {
  return {Kind::page, std::move(name), {0, tab_bar_height, page_width, page_height}, page_colour};
}

void add_label(Control& page, std::string text, Frame frame, Colour colour = caption_colour,
               int size = 13) {
  page.children.push_back({.kind = Kind::label,
                           .name = std::move(text),
                           .frame = frame,
                           .colour = colour,
                           .text_size = size});
}

Control& add_control(Control& page, Kind kind, const Binding& binding, Frame frame, Colour colour) {
  return page.children.emplace_back(Control{.kind = kind,
                                            .name = binding.address,
                                            .frame = frame,
                                            .colour = colour,
                                            .bindings = {binding}});
}

/// A control with its caption beneath, in the cell whose top left is given.
Control& add_dial(Control& page, Kind kind, const std::string& address, const std::string& caption,
                  int x, int y, Colour colour) {
  add_label(page, caption, {x, y + dial_size + 2, cell_width, caption_height});
  return add_control(page, kind, {address},
                     {x + (cell_width - dial_size) / 2, y, dial_size, dial_size}, colour);
}

/// Addresses under /norm suit a control's 0 to 1, in both directions.
std::string norm_address(const std::string& part, const KnobInfo& knob) {
  return "/norm" + web::knob_address(part, knob);
}

/// Lays knobs out like words: a module starts a row unless all of it fits beside the last one.
class KnobPages {
 public:
  KnobPages(const PatchInfo& patch, std::string part) : patch_(patch), part_(std::move(part)) {}

  void add(const ModuleInfo& module) {
    int cells = 0;
    for (const KnobId id : module.knobs) cells += cells_for(patch_.knob(id));
    if (column_ > 0 && column_ + cells > grid_columns) start_row();

    const Colour colour = module.scope == Scope::voice ? voice_colour : effect_colour;
    bool titled = false;
    for (const KnobId id : module.knobs) {
      const KnobInfo& knob = patch_.knob(id);
      const int width = cells_for(knob);
      if (column_ + width > grid_columns) start_row();
      if (pages_.empty() || row_ == grid_rows) start_page(module.name);
      const int x = page_margin + column_ * cell_width;
      const int y = page_margin + row_ * cell_height;
      if (!std::exchange(titled, true) || column_ == 0) {
        add_label(pages_.back(), module.name, {x, y, cell_width, caption_height}, colour, 16);
      }
      add_knob(knob, x, y + caption_height + 2, colour);
      column_ += width;
    }
  }

  std::vector<Control> take() { return std::move(pages_); }

 private:
  static int cells_for(const KnobInfo& knob) {
    const auto choices = static_cast<int>(knob.spec->choices.size());
    return knob.spec->kind == ParamKind::choice ? std::clamp((choices * 2 + 2) / 3, 2, grid_columns)
                                                : 1;
  }

  void start_row() {
    column_ = 0;
    ++row_;
  }

  void start_page(const std::string& name) {
    pages_.push_back(empty_page(name));
    row_ = 0;
  }

  void add_knob(const KnobInfo& knob, int x, int y, Colour colour) {
    const ParamSpec& spec = *knob.spec;
    if (spec.kind == ParamKind::choice) {
      add_choice(knob, x, y, colour);
      return;
    }
    const Kind kind = spec.kind == ParamKind::toggle ? Kind::toggle : Kind::radial;
    Control& dial = add_dial(pages_.back(), kind, norm_address(part_, knob), web::knob_label(knob),
                             x, y, colour);
    dial.x = spec.to_normal(knob.initial);
    dial.centred = spec.min == -spec.max;
  }

  /// A fader under the names, not a radio: feedback gives a choice's name or its place as 0 to 1,
  /// and a radio takes neither.
  void add_choice(const KnobInfo& knob, int x, int y, Colour colour) {
    Control& page = pages_.back();
    const Frame frame{x + 8, y + 16, cells_for(knob) * cell_width - 16, dial_size - 32};
    add_control(page, Kind::fader, {norm_address(part_, knob)}, frame, colour).x =
        knob.spec->to_normal(knob.initial);
    const int width = frame.width / static_cast<int>(knob.spec->choices.size());
    int left = frame.x;
    for (const std::string& choice : knob.spec->choices) {
      add_label(page, choice, {left, frame.y, width, frame.height}, caption_colour, 11);
      left += width;
    }
    add_label(page, knob.spec->name, {frame.x, y + dial_size + 2, frame.width, caption_height});
  }

  const PatchInfo& patch_;
  const std::string part_;
  std::vector<Control> pages_;
  int row_ = 0;
  int column_ = 0;
};

void add_macros(Control& page, const PatchInfo& patch, const std::string& part) {
  for (int i = 0; i < macro_count; ++i) {
    const MacroInfo& macro = patch.macros[static_cast<std::size_t>(i)];
    if (macro.targets.empty()) continue;
    const std::string number = std::to_string(i + 1);
    const std::string caption = macro.name.empty() ? "Macro " + number : macro.name;
    const std::string address = (part + "/macro/").append(number);
    add_dial(page, Kind::radial, address, caption, 24 + i % 4 * 120, 100 + i / 4 * 160,
             voice_colour)
        .x = macro.initial;
  }
}

/// A DSF's morph range, or else the first two macros.
void add_xy_pad(Control& page, const PatchInfo& patch, const std::string& part) {
  Control pad{.kind = Kind::xy,
              .name = "xy",
              .frame = {690, 70, 320, 320},
              .colour = effect_colour,
              .x = patch.macros[0].initial,
              .y = patch.macros[1].initial,
              .bindings = {{part + "/macro/1", 'x'}, {part + "/macro/2", 'y'}}};
  std::string caption = "macros 1 and 2";
  for (const ModuleInfo& module : patch.modules) {
    const std::string prefix = (module.scope == Scope::voice ? "voice." : "effect.") + module.name;
    const auto start = patch.find_knob(prefix + ".range_start");
    const auto end = patch.find_knob(prefix + ".range_end");
    if (module.descriptor->type != "dsf" || !start || !end) continue;
    const KnobInfo& across = patch.knob(*start);
    const KnobInfo& up = patch.knob(*end);
    pad.bindings = {{norm_address(part, across), 'x'}, {norm_address(part, up), 'y'}};
    pad.x = across.spec->to_normal(across.initial);
    pad.y = up.spec->to_normal(up.initial);
    caption = "morph range";
    break;
  }
  page.children.push_back(std::move(pad));
  add_label(page, caption, {690, 392, 320, caption_height});
}

/// Two octaves up from C3. The black keys have a row of their own, so that no buttons overlap.
void add_keys(Control& page, const std::string& part) {
  constexpr std::array<int, 12> half_steps_across = {0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 12};
  constexpr int key_width = 66;
  for (int i = 0; i <= 24; ++i) {
    const int across = i / 12 * 14 + half_steps_across[static_cast<std::size_t>(i % 12)];
    const bool black = across % 2 == 1;
    const Binding key{part + "/key/" + std::to_string(48 + i), 'x', 0.8F, /*receives=*/false};
    add_control(page, Kind::button, key,
                {18 + across * key_width / 2, black ? 436 : 560, key_width - 4, black ? 120 : 156},
                black ? black_key_colour : caption_colour);
  }
}

Control play_page(const PatchInfo& patch, const std::string& part) {
  Control page = empty_page("play");
  add_label(page, patch.header.name, {24, 12, 480, 44}, voice_colour, 26);
  add_macros(page, patch, part);
  add_xy_pad(page, patch, part);
  add_keys(page, part);

  // Where the rig sets these is not known here; feedback moves them.
  add_control(page, Kind::fader, {"/norm" + part + "/volume"}, {560, 70, 70, 320}, voice_colour).x =
      0.5F;
  add_label(page, "volume", {545, 392, cell_width, caption_height});

  const Frame panic{890, 12, 120, 44};
  add_control(page, Kind::button, {.address = "/panic", .receives = false}, panic, panic_colour);
  add_label(page, "PANIC", panic);
  return page;
}

Control pager_of(std::vector<Control> pages) {
  const int height = pages.front().frame.height + tab_bar_height;
  return {.kind = Kind::pager,
          .name = "pages",
          .frame = {0, 0, page_width, height},
          .colour = page_colour,
          .children = std::move(pages)};
}

/// More tabs than a finger can hit become tabs within tabs.
std::vector<Control> nest_pages(std::vector<Control> pages) {
  std::vector<Control> outer;
  for (auto first = pages.begin(); first != pages.end();) {
    const auto last = first + std::min<std::ptrdiff_t>(max_tabs, pages.end() - first);
    Control page = empty_page(first->name);
    page.children.push_back(pager_of({std::move_iterator(first), std::move_iterator(last)}));
    page.frame.height = page.children.front().frame.height;
    outer.push_back(std::move(page));
    first = last;
  }
  return outer;
}

}  // namespace

Control patch_layout(const PatchInfo& patch, int part) {
  const std::string part_address = "/part/" + std::to_string(part);
  KnobPages knob_pages(patch, part_address);
  for (const ModuleInfo& module : patch.modules) knob_pages.add(module);

  std::vector<Control> pages = knob_pages.take();
  pages.insert(pages.begin(), play_page(patch, part_address));
  while (pages.size() > max_tabs) pages = nest_pages(std::move(pages));

  Control pager = pager_of(std::move(pages));
  Control root{Kind::group, "racksynth", pager.frame, page_colour};
  root.children.push_back(std::move(pager));
  return root;
}

}  // namespace racksynth::tosc
