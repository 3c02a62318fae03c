// What a message does at one address, once dispatch has found it. Call it with the hub locked.
#pragma once

#include "control/osc/hub.hpp"

namespace racksynth {

/// `node` has a method, and the message is not a query of it. Throws InputError.
void act_on_message(HubState& hub, const OscNode& node, const OscMessage& message,
                    const Sender& sender, SourceId source);

}  // namespace racksynth
