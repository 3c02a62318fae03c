# shellcheck shell=bash
# What the scripts share: installing packages, and building. Source it from the project's root.

say() { printf '%s\n' "$*" >&2; }

fail() {
  say "${0##*/}: $*"
  exit 1
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  else
    command -v sudo >/dev/null || fail "this needs root, and there is no sudo: $*"
    sudo "$@"
  fi
}

# packages_in GROUP...: their names in scripts/packages.txt, one a line.
packages_in() {
  local release=13 group
  if grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then release=12; fi
  for group; do
    awk -v group="$group" -v release="$release" '
      $1 == group || $1 == group ":" release { for (i = 2; i <= NF; i++) print $i }
    ' scripts/packages.txt
  done
}

# Includes the names that installed packages provide, as another vendor's nodejs does npm.
installed_packages() {
  dpkg-query --show --showformat='${db:Status-Status},${Package},${Provides}\n' |
    sed -n 's/ ([^)]*)//g; s/^installed,//p' | tr -s ', ' '\n'
}

# install_packages GROUP...: asks for root only if something is missing.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    say "This is not Debian, so I assume that you have: $(packages_in "$@" | xargs)"
    return
  fi
  local missing
  mapfile -t missing < <(comm -23 <(packages_in "$@" | sort -u) <(installed_packages | sort -u))
  if ((${#missing[@]} == 0)); then return; fi
  say "Installing ${missing[*]}"
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get --quiet -o DPkg::Lock::Timeout=300)
  # Nothing of the user's is removed to make room, except that busybox-static replaces busybox.
  local removal=(--no-remove)
  if [[ " ${missing[*]} " == *" busybox-static "* ]]; then removal=(); fi
  as_root "${apt[@]}" update || say "Not every package list could be updated; going on."
  as_root "${apt[@]}" install --yes --no-install-recommends "${removal[@]}" "${missing[@]}" </dev/null
}

# memory_mib FIELD, of /proc/meminfo.
memory_mib() { awk -v field="$1:" '$1 == field { print int($2 / 1024) }' /proc/meminfo; }

# One compiler for each core, as far as memory allows: a Pi that swaps all but stops.
job_count() {
  local cores by_memory
  cores=$(nproc)
  by_memory=$(($(memory_mib MemAvailable) / 1200))
  echo "${JOBS:-$((by_memory < 1 ? 1 : by_memory < cores ? by_memory : cores))}"
}

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1 first_time=()
  shift
  if [[ ! -f $folder/CMakeCache.txt ]]; then
    first_time=(-G Ninja)
    if (($(memory_mib MemTotal) < 1800)); then first_time+=(-DRACKSYNTH_UNITY=OFF); fi
  fi
  cmake -S . -B "$folder" --log-level=WARNING "${first_time[@]}" "$@"
}

# build FOLDER [TARGET...]
build() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(job_count)" --target "${@:-all}"
}
