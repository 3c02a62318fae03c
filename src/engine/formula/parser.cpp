#include "engine/formula/parser.hpp"

#include <algorithm>
#include <map>

#include "engine/formula/limits.hpp"
#include "engine/formula/vocabulary.hpp"

namespace racksynth::formula {
namespace {

bool lists(const std::vector<std::string>& names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// For the names that are keys in the file, since keys ignore letter case.
auto find_key(const std::vector<std::string>& keys, std::string_view name) {
  return std::find_if(keys.begin(), keys.end(),
                      [&](const std::string& key) { return same_ignoring_case(key, name); });
}

bool is_assignment(std::string_view symbol) {
  return symbol == "=" || symbol == "+=" || symbol == "-=" || symbol == "*=" || symbol == "/=";
}

/// Recursive descent. A name stands for the term last given to it, so statements leave no trace.
class CodeParser {
 public:
  CodeParser(std::string_view code, const Declarations& declared, const Locator& locate)
      : declared_(declared), locate_(locate), tokens_(tokenise(code, locate)) {
    declare(declared.inputs, Op::input, Pace::ramped);
    declare(declared.params, Op::param, Pace::ramped);
    declare(declared.states, Op::state, Pace::audio);
    formula_.writes.assign(declared.lines.size(), no_term);
  }

  Formula run() {
    while (peek().kind != Token::Kind::end_of_code) {
      if (peek().kind != Token::Kind::end_of_statement) statement();
      if (peek().kind == Token::Kind::end_of_code) break;
      if (peek().kind != Token::Kind::end_of_statement) expected("an operator or a new line");
      take();
    }
    for (const std::string& name : declared_.outputs) formula_.outputs.push_back(output(name));
    for (const std::string& name : declared_.states) formula_.updates.push_back(values_.at(name));
    for (std::size_t line = 0; line < declared_.lines.size(); ++line) {
      if (formula_.writes[line] != no_term) continue;
      fail(tokens_.front(), "the code never writes to the delay line " +
                                in_quotes(declared_.lines[line]) + "; use write(line, value)");
    }
    formula_.terms = terms_.take();
    return std::move(formula_);
  }

 private:
  void declare(const std::vector<std::string>& names, Op op, Pace pace) {
    int index = 0;
    for (const std::string& name : names) values_[name] = terms_.leaf(op, pace, index++);
  }

  [[nodiscard]] const Token& peek() const { return tokens_[next_]; }
  /// Only after a look at peek() has shown that it is not the end.
  const Token& take() { return tokens_[next_++]; }

  bool accept(std::string_view symbol) {
    if (peek().text != symbol) return false;
    take();
    return true;
  }

  void require(std::string_view symbol) {
    if (!accept(symbol)) expected(in_quotes(symbol));
  }

  [[noreturn]] void fail(const Token& token, const std::string& reason) const {
    throw InputError(locate_(token.offset), reason);
  }

  [[noreturn]] void expected(const std::string& what) const {
    std::string found = in_quotes(peek().text);
    if (peek().text == "\n") found = "the end of the line";
    if (peek().kind == Token::Kind::end_of_code) found = "the end of the code";
    fail(peek(), "expected " + what + ", not " + found);
  }

  void statement() {
    if (peek().kind != Token::Kind::name) expected("a statement such as \"out = in\"");
    const Token& name = take();
    if (name.text == "write" && accept("(")) return write(name);
    if (!is_assignment(peek().text)) expected("\"=\" after " + in_quotes(name.text));
    check_assignable(name);
    const std::string_view assignment = take().text;
    TermId value = expression();
    if (assignment != "=")
      value = apply_operator(terms_, assignment.substr(0, 1), use(name), value);
    values_[name.text] = value;
  }

  void check_assignable(const Token& name) const {
    const std::string quoted = in_quotes(name.text);
    if (lists(declared_.inputs, name.text)) fail(name, quoted + " is an input, and cannot be set");
    if (lists(declared_.params, name.text)) {
      fail(name, quoted + " is a parameter, and cannot be set");
    }
    if (lists(declared_.lines, name.text)) {
      fail(name, quoted + " is a delay line; use write(line, value)");
    }
    if (!is_plain_name(name.text) && !lists(declared_.outputs, name.text)) {
      fail(name, unknown_name("output", name.text, declared_.outputs));
    }
  }

  [[nodiscard]] TermId output(const std::string& name) const {
    const auto found = values_.find(name);
    if (found == values_.end()) {
      fail(tokens_.front(), "the code never sets the output " + in_quotes(name));
    }
    return found->second;
  }

  /// The first argument of `read` and `write`, with its comma.
  int line_argument() {
    if (peek().kind != Token::Kind::name) expected("the name of a delay line");
    const Token& name = take();
    const auto found = find_key(declared_.lines, name.text);
    if (found == declared_.lines.end()) {
      fail(name, unknown_name("delay line", name.text, declared_.lines) +
                     (declared_.lines.empty() ? "; declare it in \"delays\"" : ""));
    }
    require(",");
    return static_cast<int>(found - declared_.lines.begin());
  }

  void write(const Token& keyword) {
    const int line = line_argument();
    if (formula_.writes[line] != no_term) {
      fail(keyword, "the delay line " + in_quotes(declared_.lines[line]) + " is written twice");
    }
    formula_.writes[line] = line_term(Op::write, line, expression());
    require(")");
  }

  TermId read() {
    const int line = line_argument();
    const TermId seconds = expression();
    require(")");
    const TermId rate = built_in_value(terms_, "rate");
    return line_term(Op::read, line, terms_.make(Op::multiply, seconds, rate));
  }

  TermId line_term(Op op, int line, TermId operand) {
    return terms_.add({op, Pace::audio, line, 0, {operand, no_term, no_term}});
  }

  TermId noise(const Token& name) {
    if (formula_.noises == max_noises) {
      fail(name, "a formula may use noise at most " + std::to_string(max_noises) + " times");
    }
    return terms_.leaf(Op::noise, Pace::audio, formula_.noises++);
  }

  /// Every recursion without a bound of its own passes through here.
  TermId nested(TermId (CodeParser::*rule)()) {
    if (++depth_ > max_nesting) {
      fail(peek(), "the expression is nested more than " + std::to_string(max_nesting) + " deep");
    }
    const TermId result = (this->*rule)();
    --depth_;
    return result;
  }

  TermId expression() {
    const TermId condition = operation(1);
    if (!accept("?")) return condition;
    const TermId yes = nested(&CodeParser::expression);
    require(":");
    return terms_.make(Op::select, condition, yes, nested(&CodeParser::expression));
  }

  TermId operation(int loosest) {
    TermId left = unary();
    while (precedence(peek().text) >= loosest) {
      const std::string_view symbol = take().text;
      left = apply_operator(terms_, symbol, left, operation(precedence(symbol) + 1));
    }
    return left;
  }

  TermId unary() {
    if (accept("+")) return nested(&CodeParser::unary);
    if (accept("-")) return with_constant(Op::multiply, nested(&CodeParser::unary), -1);
    if (accept("!")) return with_constant(Op::equal, nested(&CodeParser::unary), 0);
    const TermId base = primary();
    return accept("^") ? terms_.make(Op::pow, base, nested(&CodeParser::unary)) : base;
  }

  TermId with_constant(Op op, TermId x, double value) {
    return terms_.make(op, x, terms_.constant(value));
  }

  TermId primary() {
    if (peek().kind == Token::Kind::number) return terms_.constant(take().number);
    if (accept("(")) {
      const TermId inside = nested(&CodeParser::expression);
      require(")");
      return inside;
    }
    if (peek().kind != Token::Kind::name) expected("a number, a name or \"(\"");
    const Token& name = take();
    return accept("(") ? call(name) : use(name);
  }

  TermId call(const Token& name) {
    if (name.text == "read") return nested(&CodeParser::read);
    if (name.text == "write") fail(name, "write(line, value) is a statement, and has no value");
    if (name.text == "noise") {
      require(")");
      return noise(name);
    }
    const Function& function = function_named(name);
    std::vector<TermId> arguments;
    while (!accept(")")) {
      if (!arguments.empty() && !accept(",")) expected("\",\" or \")\"");
      arguments.push_back(nested(&CodeParser::expression));
    }
    const auto wanted = static_cast<std::size_t>(arity(function.op));
    if (arguments.size() != wanted) {
      fail(name, std::string(name.text) + " takes " + std::to_string(wanted) +
                     (wanted == 1 ? " argument, not " : " arguments, not ") +
                     std::to_string(arguments.size()));
    }
    if (function.expand != nullptr) return function.expand(terms_, arguments[0]);
    arguments.resize(3, no_term);
    return terms_.make(function.op, arguments[0], arguments[1], arguments[2]);
  }

  [[nodiscard]] const Function& function_named(const Token& name) const {
    std::vector<std::string> names{"noise", "read", "write"};
    for (const Function& function : built_in_functions()) {
      if (function.name == name.text) return function;
      names.emplace_back(function.name);
    }
    fail(name, unknown_name("function", name.text, names));
  }

  TermId use(const Token& name) {
    if (const auto found = values_.find(name.text); found != values_.end()) return found->second;
    const auto param = find_key(declared_.params, name.text);
    if (param != declared_.params.end()) return values_.at(*param);
    const std::string quoted = in_quotes(name.text);
    if (lists(declared_.lines, name.text)) {
      fail(name, quoted + " is a delay line; use read(line, seconds)");
    }
    if (name.text == "noise") return noise(name);
    if (const TermId value = built_in_value(terms_, name.text); value != no_term) return value;
    for (std::size_t i = 0; i + 1 < tokens_.size(); ++i) {
      if (tokens_[i].text != name.text || !is_assignment(tokens_[i + 1].text)) continue;
      fail(name, quoted + " is used before it is set; to keep it between samples, list it in " +
                     "\"state\"");
    }
    std::vector<std::string> names;
    for (const auto& known : values_) names.emplace_back(known.first);
    for (const std::string& known : built_in_value_names()) names.push_back(known);
    names.emplace_back("noise");
    fail(name, unknown_name("name", name.text, names));
  }

  const Declarations& declared_;
  const Locator& locate_;
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  int depth_ = 0;
  TermBuilder terms_;
  std::map<std::string_view, TermId> values_;
  Formula formula_;
};

}  // namespace

Formula parse(std::string_view code, const Declarations& declared, const Locator& locate) {
  if (code.size() > max_code_bytes) {
    throw InputError(locate(0),
                     "the code is longer than " + std::to_string(max_code_bytes / 1024) + " KiB");
  }
  Formula formula = CodeParser(code, declared, locate).run();
  prune(formula);
  if (formula.terms.size() > max_terms) {
    throw InputError(locate(0), "the code has " + std::to_string(formula.terms.size()) +
                                    " distinct numbers, names and operations; the limit is " +
                                    std::to_string(max_terms));
  }
  return formula;
}

}  // namespace racksynth::formula
