// What stands behind an OSC address. Once it is published, the hub's lock guards it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "control/osc/node.hpp"
#include "engine/target.hpp"
#include "io/osc/message.hpp"

namespace racksynth {

struct OscMethod {
  enum class Kind : std::uint8_t {
    value,    ///< A number that the engine holds, and that is saved.
    label,    ///< Read-only.
    reading,  ///< Under /status; `number` is its place in status_readings().
    status,
    note,
    key,  ///< `number` is the key.
    bend,
    cc,
    patch,
    program,
    step,  ///< `number` is 1 for the next patch and -1 for the previous.
    save,
    revert,
    panic,
    reload,
    learn,
    unlearn,
    subscribe,
    unsubscribe,
  };

  Kind kind = Kind::value;
  int part = master_part;
  int number = 0;
  OscArgument shown;  ///< The answer to a query, for any kind but `value`.

  // Of a value.

  Target target;
  std::string path;  ///< Within its part: "voice.filter.cutoff", "macro.1", "volume".
  std::shared_ptr<const ParamSpec> spec;
  float initial = 0;  ///< What the file says.
  float value = 0;
  float built = 0;  ///< What the instrument was compiled with.
  bool needs_rebuild = false;

  std::weak_ptr<const OscNode> node;
  std::weak_ptr<const OscNode> twin;  ///< Under /norm.
  bool retired = false;               ///< No longer in the tree.

  /// Whether `value` takes effect only in an instrument that is compiled anew.
  [[nodiscard]] bool outgrew_instrument() const {
    return target.kind == Target::Kind::voices ? value > built : needs_rebuild && value != built;
  }
};

/// What a query of `node`, which is readable, answers.
OscArgument shown_at(const OscNode& node);

}  // namespace racksynth
