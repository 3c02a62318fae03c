#include "support/patch_builder.hpp"

namespace racksynth::test {

Literal::Literal(double number) : value{.number = number} {}
Literal::Literal(int number) : Literal(static_cast<double>(number)) {}
Literal::Literal(bool flag) : value{.kind = Value::Kind::boolean, .number = flag ? 1.0 : 0.0} {}
Literal::Literal(const char* text) : Literal(std::string(text)) {}
Literal::Literal(const std::string& text) : value{.kind = Value::Kind::text, .text = text} {}

Value list_of(const std::vector<Literal>& items) {
  Value list{.kind = Value::Kind::list};
  for (const Literal& item : items) list.items.push_back(item.value);
  return list;
}

Value table_of(const Settings& fields) {
  Value table{.kind = Value::Kind::table};
  for (const auto& [key, literal] : fields) table.fields.push_back({key, literal.value});
  return table;
}

Patch& Patch::voice(const std::string& name, const std::string& type, const Settings& settings) {
  modules.push_back({.name = name, .type = type, .settings = table_of(settings).fields});
  return voice_out_from(name);
}

Patch& Patch::effect(const std::string& name, const std::string& type, const Settings& settings) {
  modules.push_back(
      {.scope = Scope::effect, .name = name, .type = type, .settings = table_of(settings).fields});
  return out_from(name);
}

Patch& Patch::mod(const std::string& param, const std::string& source, double amount) {
  modules.back().modulations.push_back({.param = param, .source = {source}, .amount = amount});
  return *this;
}

Patch& Patch::voice_out_from(const std::string& source) {
  voice_out = {{source}};
  return *this;
}

Patch& Patch::out_from(const std::string& source) {
  out = {{source}};
  return *this;
}

}  // namespace racksynth::test
