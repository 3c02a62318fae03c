// How a fault in something that a user wrote is reported. Never used on the audio thread.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace racksynth {

/// A place in a user's file. Lines and columns count from 1; 0 means unknown.
struct Location {
  std::string file;
  int line = 0;
  int column = 0;
};

/// `what()` reads "file:line:column: reason", less the parts that are unknown.
class InputError : public std::runtime_error {
 public:
  InputError(Location where, std::string reason);

  [[nodiscard]] const Location& where() const { return where_; }
  [[nodiscard]] const std::string& reason() const { return reason_; }

 private:
  Location where_;
  std::string reason_;
};

/// `text` in double quotes, cut short if long, with control characters escaped.
std::string in_quotes(std::string_view text);

/// `unknown parameter "cutof"; did you mean "cutoff"?`
std::string unknown_name(std::string_view what, std::string_view name,
                         const std::vector<std::string>& valid);

/// ASCII letters in lower case; other bytes unchanged.
std::string lower_case(std::string_view text);

bool same_ignoring_case(std::string_view a, std::string_view b);

/// The shortest text that reads back as the same float: "0.3", "20000".
std::string number_text(float value);

}  // namespace racksynth
