# `cmake --install`. Nothing goes in /etc, so that no setting is ever overwritten; the Debian package
# adds those files as conffiles. The panel is inside the program.

install(TARGETS racksynth DESTINATION bin)
install(DIRECTORY config/ DESTINATION share/racksynth)
install(FILES packaging/racksynth.1 DESTINATION share/man/man1)
install(FILES README.md DESTINATION share/doc/racksynth)
install(DIRECTORY docs DESTINATION share/doc/racksynth)

install(PROGRAMS systemd/racksynth-jackd DESTINATION bin)
install(FILES systemd/jackd.env DESTINATION share/racksynth)
install(FILES systemd/racksynth.service systemd/racksynth-jackd.service
  DESTINATION lib/systemd/system)
install(FILES systemd/user/racksynth.service DESTINATION lib/systemd/user)
install(FILES systemd/racksynth.sysusers DESTINATION lib/sysusers.d RENAME racksynth.conf)
