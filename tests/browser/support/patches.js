// A patch with one of each kind of control, whose notes start and end at once.

export const PLAIN = `format = 1
name = "Plain"
category = "test"
gain = 0.25
voice_out = "amp"

[voice.osc]
type = "vco"
wave = "sine"

[voice.filter]
type = "ladder"
in = "osc"
cutoff = 8000
resonance = 0.25

[voice.amp]
type = "adsr"
in = "filter"
attack = 0.002
sustain = 0.75
release = 0.01

[macro.1]
name = "Tone"
targets = { "voice.filter.cutoff" = [200, 8000] }

[macro.2]
name = "Ring"
targets = { "voice.filter.resonance" = [0, 1] }
`;

export const CUTOFF = '/part/1/voice/filter/cutoff';
/** From 0 to 1.2. */
export const RESONANCE = '/part/1/voice/filter/resonance';
export const SUSTAIN = '/part/1/voice/amp/sustain';

/** What Daemon.start takes to play it. */
export const PLAIN_RIG = {
  rig: '[[part]]\npatch = "plain"\n',
  files: { 'patches/plain.toml': PLAIN },
};
