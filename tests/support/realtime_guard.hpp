// The guard that fails a test run on an allocation, a lock or I/O inside a RealtimeScope.
#pragma once

namespace racksynth::test {

/// False under a sanitizer.
bool guard_installed();

}  // namespace racksynth::test
