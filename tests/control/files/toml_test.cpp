#include "control/files/toml.hpp"

#include "control/files/table_reader.hpp"
#include "support/catch.hpp"

namespace racksynth::test {
namespace {

std::string repeated(const std::string& piece, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += piece;
  return text;
}

TEST_CASE("TOML keeps the written order and the place of each key and value") {
  const Value root = parse_toml("z = 1\n[m.y]\n  \"é\" = ['x', true]\n[m.a]\n", "f");
  CHECK(toml_value(root) == R"({ z = 1, m = { y = { "é" = ["x", true] }, a = {} } })");
  const Setting& field = root.fields[1].value.fields[0].value.fields[0];
  CHECK(field.where.file == "f");
  CHECK(field.where.line == 3);
  CHECK(field.where.column == 3);
  CHECK(field.value.items[0].where.column == 10);
}

TEST_CASE("TOML tables that differ in letter case are one, and values that do are refused") {
  CHECK(toml_value(parse_toml("[V.a]\n[v.b]", "f")) == "{ V = { a = {}, b = {} } }");
  CHECK_THROWS_WITH(parse_toml("a = 1\nA = 2", "f"), "f:2:1: \"A\" is already given on line 1");
}

TEST_CASE("TOML nests 16 levels and no more, however the levels are written") {
  const auto forms = [](int levels) {
    return std::vector<std::string>{
        "a = " + repeated("[", levels) + repeated("]", levels),
        "a = " + repeated("{b=", levels) + "1" + repeated("}", levels),
        repeated("a.", levels) + "b = 1", "[" + repeated("a.", levels - 1) + "b]",
        "[a.b]\nc = " + repeated("[", levels - 2) + repeated("]", levels - 2)};
  };
  for (const std::string& text : forms(16)) CHECK_NOTHROW(parse_toml(text, "f"));
  for (const int levels : {17, 100'000}) {
    for (const std::string& text : forms(levels)) {
      CHECK_THROWS_WITH(parse_toml(text, "f"), ContainsSubstring("limit of 16 levels"));
    }
  }
}

TEST_CASE("brackets and dots in TOML strings and comments are not nesting") {
  const std::string noise = repeated("[{.", 40);
  const Value root = parse_toml("# " + noise + "\na = \"\\\"" + noise + "\"\nb = '''" + noise +
                                    "''''\nc = [" + repeated("0.5,", 40) + "]",
                                "f");
  CHECK(root.fields[1].value.text == noise + "'");
}

TEST_CASE("TOML past a limit of size is refused") {
  CHECK_NOTHROW(parse_toml(repeated("#", 1 << 20), "f"));
  CHECK_THROWS_WITH(parse_toml(repeated("#", (1 << 20) + 1), "f"), ContainsSubstring("1 MiB"));
  CHECK_THROWS_WITH(parse_toml(repeated("[[a]]\n", 30'000), "f"),
                    ContainsSubstring("20000 tables"));
  CHECK_THROWS_WITH(parse_toml("a=[" + repeated("1,", 300'000) + "]", "f"),
                    ContainsSubstring("200000 values"));
}

TEST_CASE("a TOML error gives its place and likely cause") {
  CHECK_THROWS_WITH(parse_toml("a = 1\nwave = saw", "f"),
                    ContainsSubstring("f:2:") && ContainsSubstring("needs quotes"));
  CHECK_THROWS_WITH(parse_toml("a = “x”", "f"), ContainsSubstring("straight quotes"));
  CHECK_THROWS_WITH(parse_toml("a = 0,5", "f"), ContainsSubstring("decimal mark"));
  CHECK_THROWS_WITH(parse_toml("a = nan", "f"), "f:1:5: a number must be finite");
  CHECK_THROWS_WITH(parse_toml("a = 2020-01-01", "f"), ContainsSubstring("date"));
}

TEST_CASE("written TOML reads back the same, whatever its text holds") {
  using namespace std::string_literals;
  const std::string awkward = "a\"b\\c\n[x]\n# é\t\x7F\0'''"s;
  Value inner = table_value();
  set_field(inner, awkward, text_value(awkward));
  set_field(inner, "", list_value(std::vector<Value>(80, float_value(0.3F))));
  set_field(inner, "far",
            list_value({number_value(1e300), number_value(-1e-9), boolean_value(true)}));
  Value root = table_value();
  set_field(root, "rows", list_value({inner, inner}));
  set_field(set_field(root, "a.b", table_value()), awkward, inner);

  const int header_levels = GENERATE(0, 1, 2, 3);
  const Value again = parse_toml(toml_document(root, header_levels), "f");
  CHECK(toml_value(again) == toml_value(root));
  CHECK(again.fields[0].value.items[1].fields[0].value.text == awkward);
  CHECK(toml_value(float_value(0.3F)) == "0.3");
}

TEST_CASE("a table reader ignores letter case and says what it wanted") {
  const Value root = parse_toml("Voices = 3.0\nmode = 'MONO'\ngain = 'x'", "f");
  const TableReader reader(root, {"voices", "mode", "gain", "tail"});
  CHECK(reader.integer("voices", 1, 4) == 3);
  CHECK(reader.choice("mode", {"poly", "mono"}) == 1);
  CHECK_FALSE(reader.number("tail", 0, 1));
  CHECK_THROWS_WITH(reader.integer("voices", 1, 2),
                    "f:1:10: \"voices\" must be a whole number from 1 to 2, not 3");
  CHECK_THROWS_WITH(reader.number("gain", 0, 1), ContainsSubstring("not the text \"x\""));
  CHECK_THROWS_WITH(TableReader(root, {"voices", "gain", "modes"}),
                    "f:2:1: unknown key \"mode\"; did you mean \"modes\"?");
}

}  // namespace
}  // namespace racksynth::test
