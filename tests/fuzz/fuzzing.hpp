// What the libFuzzer targets share. Bad input may throw InputError; anything else is a finding.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "engine/event.hpp"
#include "engine/graph/patch_spec.hpp"

namespace racksynth::fuzz {

/// Each *_fuzzer.cpp defines it.
void try_input(std::string_view bytes);

/// Aborts with `claim` unless it `holds`.
void require(bool holds, const char* claim);

/// Whether a text in the tree could lead a reader out of the folder that it was given.
bool names_a_path(const Value& value);

/// Compiles the patch, plays a few blocks of two notes, and requires finite sound.
void play_patch(const PatchSpec& patch);

/// Plays the events through two parts, and requires silence after a panic.
void play_events(std::span<const Event> events);

}  // namespace racksynth::fuzz
