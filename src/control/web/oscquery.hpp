// OSCQuery's HTTP side: the address tree as JSON. Any thread but the audio thread.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "control/osc/node.hpp"
#include "io/http/message.hpp"
#include "io/osc/message.hpp"

namespace racksynth::web {

struct HostInfo {
  std::string name;
  std::uint16_t osc_port = 0;
};

using ReadNode = std::function<std::vector<OscArgument>(const OscNode&)>;

/// The answer to a GET of `path`?`attribute`: the whole branch if `attribute` is empty.
http::Response answer_oscquery(const NodePtr& root, std::string_view path,
                               std::string_view attribute, const HostInfo& host,
                               const ReadNode& read);

}  // namespace racksynth::web
