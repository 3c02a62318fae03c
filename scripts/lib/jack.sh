# shellcheck shell=bash
# Finding or starting a JACK server, for scripts/run. $JACK_DEFAULT_SERVER names it.

jackd_pid=""
jackd_log=build/jackd.log

jack_answers() { JACK_NO_START_SERVER=1 timeout 5 jack_lsp >/dev/null 2>&1; }

pipewire_runs() { [[ -S ${XDG_RUNTIME_DIR:-/nonexistent}/pipewire-0 ]]; }

# The ids of the sound cards that can play: USB interfaces first, HDMI last.
playback_cards() {
  local card rank
  for card in /proc/asound/card[0-9]*; do
    compgen -G "$card/pcm*p" >/dev/null || continue
    rank=2
    if [[ -e $card/usbid ]]; then rank=1; fi
    if grep -qi hdmi "$card/id"; then rank=3; fi
    echo "$rank $(<"$card/id")"
  done | sort --stable --key=1,1 | cut -d' ' -f2
}

stop_jackd() {
  if [[ -z $jackd_pid ]]; then return; fi
  kill "$jackd_pid" 2>/dev/null || true
  wait "$jackd_pid" 2>/dev/null || true
  jackd_pid=""
}

# try_jackd DRIVER [OPTION...]: succeeds once the server answers.
try_jackd() {
  # In a session of its own it misses Ctrl-C, and so outlives racksynth's fade-out.
  JACK_NO_AUDIO_RESERVATION=1 setsid jackd --realtime -d "$@" >>"$jackd_log" 2>&1 </dev/null &
  jackd_pid=$!
  local deadline=$((SECONDS + 15))
  while ((SECONDS < deadline)) && kill -0 "$jackd_pid" 2>/dev/null; do
    if jack_answers; then return 0; fi
    sleep 0.2
  done
  stop_jackd
  return 1
}

start_jackd() {
  : >"$jackd_log"
  local card settings
  for card in $(playback_cards); do
    # Not every card has inputs, and a Pi's headphone socket needs long periods.
    for settings in "-p 128" "-p 128 -P" "-p 1024 -P"; do
      # shellcheck disable=SC2086 # $settings is several words.
      if try_jackd alsa -d "hw:$card" -r 48000 -n 3 $settings; then
        say "Started JACK on the sound card $card ($settings)."
        return
      fi
    done
    say "JACK cannot use the sound card $card: see $jackd_log."
  done
  try_jackd dummy -r 48000 -p 128 || fail "JACK does not start: see $jackd_log"
  say "Started JACK with the dummy driver, as there is no usable sound card: nothing will be heard."
}
