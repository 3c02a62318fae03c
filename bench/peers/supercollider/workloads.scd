// The workloads from SuperCollider's stock units, written as scores for scsynth.
// sclang workloads.scd WORKLOAD SECONDS,SECONDS... HERTZ...   writes score-SECONDS.osc
var arguments = thisProcess.argv;
var envelope = { |decay| EnvGen.kr(Env.adsr(0.01, decay, 0.6, 0.3), 1) };
var sweep = { 500 + (3000 * envelope.(0.9)) };
var operator = { |hz, ratio, phase| SinOsc.ar(hz * ratio, phase) * envelope.(0.3 + (ratio / 10)) };
var stack = { |hz, ratios| ratios.inject(0, { |phase, ratio| operator.(hz, ratio, phase) }) };

var voices = Dictionary[
    "subtractive" -> { |hz|
        MoogFF.ar((Saw.ar(hz) + Saw.ar(hz * 1.005)) * 0.5, sweep.(), 2) * envelope.(0.3)
    },
    "fm" -> { |hz| stack.(hz, [3, 2, 1]) + stack.(hz, [7, 4, 1.01]) },
    "additive" -> { |hz|
        Mix.fill(32, { |n| FSinOsc.ar(hz * (n + 1.001), 0, 1 / (n + 1)) }) * envelope.(0.3)
    },
    "unison" -> { |hz|
        var saws = (Mix.fill(7, { |n| Saw.ar(hz * (0.991 + (0.003 * n))) }) / 4).clip2(1);
        RLPF.ar((1.5 * saws) - (0.5 * saws.cubed), sweep.(), 1) * envelope.(0.3)
    },
    "saw" -> { |hz| Saw.ar(hz) * 20 }
];

var definition = SynthDef(\voice, { |hz| Out.ar(0, voices[arguments[0]].(hz) * 0.01) });
var notes = arguments.drop(2).collect { |hz, n|
    [0, ["/s_new", "voice", 1000 + n, 0, 0, "hz", hz.asFloat]]
};
arguments[1].split($,).do { |seconds|
    var ending = [seconds.asFloat, ["/c_set", 0, 0]];
    Score([[0, ["/d_recv", definition.asBytes]]] ++ notes ++ [ending])
        .writeOSCFile("score-" ++ seconds ++ ".osc");
};
0.exit;
