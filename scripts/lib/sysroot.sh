# shellcheck shell=bash
# The arm64 libraries, unpacked in a private folder. apt runs on the host's sources but on its own
# lists and an empty package database, so it needs no root and changes nothing on the host.

# sysroot_apt FOLDER ARGUMENT...: apt-get as an arm64 host with nothing installed.
sysroot_apt() {
  local folder=$1
  shift
  apt-get --quiet --yes -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
    -o "Dir::State::Lists=$folder/lists" -o "Dir::State::Status=$folder/status" \
    -o "Dir::State::extended_states=$folder/extended_states" -o "Dir::Cache=$folder/cache" \
    -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)" "$@"
}

# make_sysroot FOLDER: fills FOLDER/root to build against, and FOLDER/packages/NAME with each
# package and its control files, from which dpkg-shlibdeps works out dependencies.
make_sysroot() {
  local folder=$1 packages deb name link
  mapfile -t packages < <(packages_in libraries)
  if [[ -f $folder/made-for && $(<"$folder/made-for") == "${packages[*]}" ]]; then return; fi
  rm -rf "$folder"
  mkdir -p "$folder"/{lists/partial,cache/archives/partial,packages,root/usr/lib}
  ln -s usr/lib "$folder/root/lib"
  : >"$folder/status"

  sysroot_apt "$folder" update || say "Not every package list could be updated; going on."
  sysroot_apt "$folder" install --download-only --no-install-recommends "${packages[@]}"

  for deb in "$folder"/cache/archives/lib*.deb "$folder"/cache/archives/{zlib,nlohmann,linux-libc}*.deb; do
    name=$(dpkg-deb --field "$deb" Package)
    dpkg-deb --fsys-tarfile "$deb" | tar --extract --keep-directory-symlink -C "$folder/root"
    if [[ $name != *-dev ]]; then dpkg-deb --raw-extract "$deb" "$folder/packages/$name"; fi
  done
  find "$folder/root" -type l -lname '/*' | while read -r link; do
    ln --symbolic --force --no-dereference --relative "$folder/root$(readlink "$link")" "$link"
  done
  echo "${packages[*]}" >"$folder/made-for"
}
