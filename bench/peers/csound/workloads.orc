; The workloads from Csound's stock opcodes. p4 is the frequency.
sr = 48000
ksmps = 64
nchnls = 1
0dbfs = 1

giSine ftgen 0, 0, 65536, 10, 1
giRatios ftgen 0, 0, 32, -2, 0
giLevels ftgen 0, 0, 32, -2, 0
iPartial = 0
while iPartial < 32 do
  tableiw iPartial + 1.001, iPartial, giRatios
  tableiw 1 / (iPartial + 1), iPartial, giLevels
  iPartial += 1
od

; Macros, since a user-defined opcode would cost Csound time.
#define ENVELOPE(DECAY) #madsr:k(0.01, $DECAY, 0.6, 0.3)#
#define OPERATOR(OUT'RATIO'IN) #
  $OUT tablei phasor:a(p4 * $RATIO) + $IN * 0.159, -1, 1, 0, 1
  $OUT *= madsr:k(0.01, 0.3 + $RATIO / 10, 0.6, 0.3)
#
#define SAW(RATIO) #vco2(0.25, p4 * $RATIO)#

instr subtractive
  aFiltered moogvcf2 vco2(0.5, p4) + vco2(0.5, p4 * 1.005), 500 + 3000 * $ENVELOPE(0.9), 0.5
  out aFiltered * $ENVELOPE(0.3) * 0.01
endin

instr fm
  $OPERATOR(a1'3'0)
  $OPERATOR(a2'2'a1)
  $OPERATOR(a3'1'a2)
  $OPERATOR(a4'7'0)
  $OPERATOR(a5'4'a4)
  $OPERATOR(a6'1.01'a5)
  out (a3 + a6) * 0.01
endin

instr additive
  aPartials adsynt $ENVELOPE(0.3), p4, giSine, giRatios, giLevels, 32
  out aPartials * 0.01
endin

instr unison
  aSaws = $SAW(0.991) + $SAW(0.994) + $SAW(0.997) + $SAW(1) + $SAW(1.003) + $SAW(1.006) + $SAW(1.009)
  aSaws limit aSaws, -1, 1
  aFiltered zdf_2pole 1.5 * aSaws - 0.5 * aSaws * aSaws * aSaws, 500 + 3000 * $ENVELOPE(0.9), 1
  out aFiltered * $ENVELOPE(0.3) * 0.01
endin

instr saw
  out vco2(0.2, p4)
endin
