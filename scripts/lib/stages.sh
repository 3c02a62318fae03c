# shellcheck shell=bash
# The stages of scripts/test. Each installs and builds what it needs, and fails if it cannot run.

# The test programs that run under each sanitizer, as ctest patterns.
asan_tests='^(engine|io|control)'
tsan_tests='^(engine_schedule|engine_play|io_live|control_daemon)'

# run_tests FOLDER [CTEST OPTION...]
run_tests() {
  local folder=$1
  shift
  ctest --test-dir "$folder" --parallel "$(job_count)" --output-on-failure --no-tests=error "$@"
}

# build_and_run_tests FOLDER PATTERN: only the test programs whose names match.
build_and_run_tests() {
  local targets
  mapfile -t targets < <(ctest --test-dir "$1" --show-only -R "$2" | sed -n 's/^ *Test *#[0-9]*: /test_/p')
  ((${#targets[@]} > 0)) || fail "no test matches $2"
  build "$1" "${targets[@]}"
  run_tests "$1" -R "$2"
}

# build_release [TARGET...]
build_release() {
  install_packages libraries play test
  local options=(-DRACKSYNTH_TESTS=ON)
  if ((${strict:-0})); then options+=(-DRACKSYNTH_WERROR=ON); fi
  configure build "${options[@]}"
  build build "$@"
}

# configure_clang FOLDER [CMAKE OPTION...]: as quick to compile as it can be.
configure_clang() {
  install_packages libraries play test clang
  local lanes=sse
  if grep -qw avx2 /proc/cpuinfo; then lanes=avx2; fi
  if [[ $(uname -m) == aarch64 ]]; then lanes=neon; fi
  configure "$@" -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=Checked -DRACKSYNTH_ISAS=$lanes \
    -DRACKSYNTH_UNITY_LANES=ON -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld
}

configure_asan() {
  configure_clang build/asan -DRACKSYNTH_SANITIZE=address,undefined -DRACKSYNTH_FUZZERS=ON
}

install_node_modules() {
  install_packages browser
  if [[ ! node_modules/.package-lock.json -nt package-lock.json ]]; then
    npm ci --ignore-scripts --no-audit --no-fund
  fi
}

require_x86() { [[ $(uname -m) == x86_64 ]] || fail "this stage needs an x86-64 host"; }

stage_release() {
  # Its test is skipped without it, and a plain run should put no sound server on a desktop.
  if ((${strict:-0})); then install_packages pipewire; fi
  build_release
  run_tests build --label-exclude guest
}

stage_guest() {
  install_packages guest
  build_release
  run_tests build --label-regex guest
}

stage_lint() {
  install_packages lint
  find src tests bench -name '*.[ch]pp' -print0 | xargs -0 clang-format --dry-run --Werror
  grep -rlE '^#!/bin/(ba)?sh|^# shellcheck shell' scripts packaging systemd tests .ci |
    xargs shellcheck --external-sources
  /usr/bin/python3 -m flake8 --max-line-length 100 --extend-ignore E203 bench scripts tests
  /usr/bin/python3 -m mypy --strict --cache-dir build/mypy bench scripts
  scripts/lib/check-includes
  install_node_modules
  npm run --silent lint
  npm run --silent typecheck
}

stage_docs() {
  build_release racksynth
  build/racksynth modules --markdown | diff -u docs/modules.md - ||
    fail "docs/modules.md is out of date: run scripts/update-module-docs"
}

stage_package() {
  require_x86
  build_release racksynth
  tests/install/check-package "$(scripts/package amd64)"
}

stage_browser() {
  build_release racksynth
  install_node_modules
  npm test
}

# An AVX2 instruction that strayed into shared code is fatal on this processor, which has none.
stage_sse() {
  require_x86
  install_packages emulation
  build_release racksynth test_engine_generic
  local old_processor=(qemu-x86_64 -cpu Nehalem)
  "${old_processor[@]}" build/tests/test_engine_generic '~[long]'
  mkdir -p build/sse
  # Between them, these play formula and composite modules, samples and effects.
  printf '%s\n' warm-sweep acid-diode nylon-string sampled-choir table-vowels funk-wah |
    xargs -P "$(job_count)" -I PATCH "${old_processor[@]}" build/racksynth render PATCH \
      tests/fuzz/seeds/midi_file/one-note.mid --tail 0 -o build/sse/PATCH.wav
}

stage_asan() {
  configure_asan
  build_and_run_tests build/asan "$asan_tests"
}

stage_fuzz() { scripts/fuzz 10; }

stage_tsan() {
  configure_clang build/tsan -DRACKSYNTH_SANITIZE=thread
  TSAN_OPTIONS=halt_on_error=1 build_and_run_tests build/tsan "$tsan_tests"
}

stage_arm64() {
  require_x86
  install_packages arm64 emulation test
  configure build/arm64 --toolchain cmake/arm64.cmake -DRACKSYNTH_ENGINE_ONLY=ON \
    -DRACKSYNTH_WERROR=ON -DRACKSYNTH_UNITY_LANES=ON "-DRACKSYNTH_TEST_FILTER=~[long]"
  build build/arm64
  run_tests build/arm64
}

stage_tidy() { scripts/tidy; }
