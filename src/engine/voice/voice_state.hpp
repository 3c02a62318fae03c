// What the engine keeps for each voice, ahead of the modules' own state.
#pragma once

#include <cstdint>

namespace racksynth {

/// A value before and after the current block; laid out as a slow signal is.
template <class Float>
struct Span {
  Float from, to;
};

/// Every member is one 32-bit word for each voice. Kernels see registers of them, and the voice
/// allocator sees one voice's scalars. A flag is all ones or all zeros.
template <class Float, class Int, class Flag>
struct BasicVoiceState {
  // Sources.
  Span<Float> pitch;  ///< Octaves from middle C, with glide and bend.
  Span<Float> frequency_hz;
  Span<Float> gate;
  Span<Float> velocity;
  Span<Float> pressure;
  Span<Float> timbre;
  Span<Float> random;

  // What the player asks for, which the sources follow.
  Float key;  ///< In semitones; on its way to `key_target` during a glide.
  Float key_target;
  Float glide_per_block;
  Float bend;
  Float bend_target;
  Float velocity_target;
  Float pressure_target;
  Float timbre_target;
  Flag held;

  Flag fresh;      ///< This is the voice's first block.
  Flag triggered;  ///< Envelopes start in this block: a fresh voice, or a mono retrigger.
  Int seed;
  Int serial;  ///< Counts the notes that the instrument has started.
  Int slot;    ///< Which voice memory is this voice's.

  // What decides when the voice ends.
  Flag fault;          ///< A module found its state no longer finite.
  Flag enveloped;      ///< An envelope is still running.
  Float echo_seconds;  ///< The longest silence after which sound may still come.
  Float level;         ///< Recent mean magnitude.
  Float quiet_seconds;
  Float tail_seconds;  ///< Since the last envelope ended.
  Float fade;          ///< From 1 to 0 as the voice is faded out.
  Float fade_per_block;
};

using VoiceScalars = BasicVoiceState<float, std::uint32_t, std::uint32_t>;

}  // namespace racksynth
