// Rows of users' text as aligned columns or as a Markdown table. Never on the audio thread.
#pragma once

#include <string>
#include <vector>

namespace racksynth {

using TextRows = std::vector<std::vector<std::string>>;

/// One line a row, after `indent`. A column that is empty throughout takes no room.
std::string aligned_columns(const TextRows& rows, const std::string& indent = "");

/// The first row is the heading.
std::string markdown_table(const TextRows& rows);

/// `text` on one line, with what Markdown would take for HTML or a cell's end escaped.
std::string markdown_text(const std::string& text);

}  // namespace racksynth
