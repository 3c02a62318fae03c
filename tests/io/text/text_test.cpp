#include "io/text.hpp"

#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <string>
#include <system_error>

#include "support/catch.hpp"
#include "support/paths.hpp"

namespace racksynth::test {
namespace {

namespace fs = std::filesystem;

template <class Char>
std::string encoded(std::basic_string_view<Char> text, bool big_endian) {
  std::string bytes;
  for (const Char unit : text) {
    for (std::size_t i = 0; i < sizeof(Char); ++i) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof(Char) - 1 - i : i)));
    }
  }
  return bytes;
}

auto entries_in(const fs::path& folder) {
  return std::distance(fs::directory_iterator(folder), fs::directory_iterator());
}

TEST_CASE("UTF-16 and UTF-32 decode alike in either byte order, with or without a mark") {
  const bool big_endian = GENERATE(false, true);
  const std::size_t skipped = GENERATE(0U, 1U);
  const std::u16string_view utf16 = u"\uFEFFa = \"é€🎹\"\r\n";
  const std::u32string_view utf32 = U"\uFEFFa = \"é€🎹\"\r\n";
  CHECK(decode_text(encoded(utf16.substr(skipped), big_endian)) == "a = \"é€🎹\"\n");
  CHECK(decode_text(encoded(utf32.substr(skipped), big_endian)) == "a = \"é€🎹\"\n");
}

TEST_CASE("UTF-8 loses its mark, and other bytes are read as Windows-1252") {
  CHECK(decode_text("\xEF\xBB\xBFé") == "é");
  CHECK(decode_text("caf\xE9 \x80 \x93x\x94") == "café € “x”");
  CHECK(decode_text("é\xE9") == "éé");
  CHECK(decode_text("").empty());
}

TEST_CASE("every kind of line end becomes one line feed") {
  CHECK(decode_text("a\r\nb\rc\nd\r\n\r\n") == "a\nb\nc\nd\n\n");
}

TEST_CASE("damaged text decodes to valid UTF-8") {
  using namespace std::string_literals;
  CHECK(decode_text("\xFF\xFE\x00\xD8x\0y"s) == "\uFFFDx\uFFFD");
  for (const char* bad : {"\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82", "\x81"}) {
    CHECK_FALSE(is_utf8(bad));
    CHECK(is_utf8(decode_text(bad)));
  }
}

TEST_CASE("printable text cannot steer a terminal") {
  CHECK(printable("a\x1B[2J\nb\xC2\x9Bé") == "a [2J b é");
}

TEST_CASE("a file is read up to its limit and refused past it") {
  const ScratchDir scratch;
  const fs::path file = scratch.write("f", "12345");
  CHECK(read_file(file, 5) == "12345");
  CHECK_THROWS_WITH(read_file(file, 4), ContainsSubstring("limit of 4 bytes"));
  fs::resize_file(file, std::uintmax_t{1} << 33U);
  CHECK_THROWS_WITH(read_text(file), ContainsSubstring("limit of 1 MiB"));
}

TEST_CASE("what is not a regular file is refused without waiting") {
  const ScratchDir scratch;
  REQUIRE(mkfifo((scratch.path() / "pipe").c_str(), 0600) == 0);
  CHECK_THROWS_WITH(read_text(scratch.path() / "pipe"), ContainsSubstring("not a regular file"));
  CHECK_THROWS_WITH(read_text(scratch.path()), ContainsSubstring("folder"));
  CHECK_THROWS_WITH(read_text(scratch.path() / "none"), ContainsSubstring("No such file"));
}

TEST_CASE("writing makes folders, replaces, and leaves nothing else behind") {
  const ScratchDir scratch;
  const fs::path file = scratch.path() / "a/b/file";
  CHECK(write_new_file(file, "first"));
  CHECK_FALSE(write_new_file(file, "second"));
  CHECK(contents_of(file) == "first");
  write_file(file, "third");
  CHECK(contents_of(file) == "third");
  CHECK(entries_in(file.parent_path()) == 1);
  CHECK_THROWS_AS(write_file(file / "below", "x"), std::system_error);
}

TEST_CASE("a write that fails or is killed halfway leaves the old file") {
  const bool killed = GENERATE(false, true);
  const ScratchDir scratch;
  const fs::path file = scratch.write("file", "old");
  const pid_t child = fork();
  if (child == 0) {
    const rlimit four_bytes{4, 4};
    setrlimit(RLIMIT_FSIZE, &four_bytes);
    std::signal(SIGXFSZ, killed ? +[](int) { _exit(7); } : SIG_IGN);
    try {
      write_file(file, "longer than the limit");
    } catch (const std::system_error&) {
      _exit(7);
    }
    _exit(0);
  }
  int status = 0;
  REQUIRE(waitpid(child, &status, 0) == child);
  CHECK(WEXITSTATUS(status) == 7);
  CHECK(entries_in(scratch.path()) == (killed ? 2 : 1));
  remove_unfinished_writes(scratch.path());
  CHECK(entries_in(scratch.path()) == 1);
  CHECK(contents_of(file) == "old");
}

}  // namespace
}  // namespace racksynth::test
