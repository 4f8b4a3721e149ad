#include "libcore/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>
#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <mutex>
#include <numbers>

#include "libcore/error.hpp"
#include "libcore/formula_conditions.hpp"
#include "libcore/text.hpp"

namespace rbmo {
namespace {

/// These limits keep a faulty file from exhausting the stack. No real formula comes near them.
constexpr std::size_t longest_formula = 10'000;
constexpr int deepest_nesting = 100;

const std::map<std::string, double (*)(double)>& functions() {
  static const std::map<std::string, double (*)(double)> table = {
      {"sqrt", [](double x) { return std::sqrt(x); }},    {"exp", [](double x) { return std::exp(x); }},
      {"ln", [](double x) { return std::log(x); }},       {"log10", [](double x) { return std::log10(x); }},
      {"abs", [](double x) { return std::abs(x); }},      {"sin", [](double x) { return std::sin(x); }},
      {"cos", [](double x) { return std::cos(x); }},      {"tan", [](double x) { return std::tan(x); }},
      {"gamma", [](double x) { return std::tgamma(x); }},
  };
  return table;
}

std::vector<std::string> function_names() {
  std::vector<std::string> names = {"if", "min", "max"};
  for (const auto& entry : functions()) names.push_back(entry.first);
  return names;
}

template <class Better>
double extreme(const double* terms, int count) {
  double best = terms[0];
  for (int i = 1; i < count; ++i) {
    if (std::isnan(terms[i]) || Better()(terms[i], best)) best = terms[i];
  }
  return best;
}

bool starts_name(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool continues_name(char c) { return starts_name(c) || is_digit(c); }

/// Checks what muparser reports badly or allows beyond our language, and returns the positions of the names used.
std::vector<std::size_t> scan(const std::string& text, const std::vector<std::string>& names) {
  std::vector<std::size_t> used;
  int depth = 0;
  for (std::size_t i = 0; i < text.size();) {
    const char c = text[i];
    const std::size_t start = i++;
    if (is_digit(c) || c == '.') {
      while (i < text.size() && (continues_name(text[i]) || text[i] == '.')) ++i;
    } else if (starts_name(c)) {
      while (i < text.size() && continues_name(text[i])) ++i;
      const std::string name = text.substr(start, i - start);
      if (is_logical_operator(name, names)) continue;
      if (i < text.size() && text[i] == '(') {
        const auto known = function_names();
        if (std::ranges::count(known, name) > 0) continue;
        const std::string hint = name == "log" ? "write ln or log10" : suggest(name, known);
        throw KeyError("", fmt::format("calls '{}', which is not a function: {}", name, hint));
      }
      if (name == "pi") continue;
      const auto position = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
      if (position == names.size()) {
        throw KeyError("",
                       fmt::format("uses '{}', which is not a name that it can use: {}", name, suggest(name, names)));
      }
      if (std::ranges::count(used, position) == 0) used.push_back(position);
    } else if (std::string_view("+-*/^(),<>=! ").find(c) == std::string_view::npos) {
      throw KeyError("", fmt::format("has a character that formulas do not use, at position {}", start + 1));
    } else if ((depth += (c == '(') - (c == ')')) > deepest_nesting) {
      throw KeyError("", fmt::format("nests brackets deeper than the limit of {}", deepest_nesting));
    }
  }
  return used;
}

/// Line breaks become blanks, and blanks before a bracket go: muparser refuses "sqrt (x)".
std::string tidy(const std::string& text) {
  std::string result;
  for (const char c : text) {
    if (c == '(') result.erase(result.find_last_not_of(' ') + 1);
    result += c == '\n' || c == '\r' || c == '\t' ? ' ' : c;
  }
  return result;
}

/// A parser writes to its own stack while it evaluates, so each thread has one.
struct CompiledFormula {
  mu::Parser parser;
  std::vector<double> values;
};

std::unique_ptr<CompiledFormula> compile(const std::string& text, const std::vector<std::string>& names) {
  static std::mutex guard;  // Parsing touches muparser's static locale.
  const std::lock_guard lock(guard);
  auto compiled = std::make_unique<CompiledFormula>();
  mu::Parser& parser = compiled->parser;
  compiled->values.resize(names.size());
  try {
    parser.ClearFun();
    parser.ClearConst();
    parser.DefineConst("pi", std::numbers::pi);
    for (const auto& [name, function] : functions()) parser.DefineFun(name, function);
    const auto choose = [](double test, double yes, double no) {
      return std::isnan(test) ? test : test != 0 ? yes : no;
    };
    parser.DefineFun("if", +choose);
    parser.DefineFun("min", extreme<std::less<>>);
    parser.DefineFun("max", extreme<std::greater<>>);
    parser.DefineNameChars((std::string(parser.ValidNameChars()) + condition_prefix).c_str());
    for (const auto& [name, function] : condition_functions()) parser.DefineFun(name, function);
    // The optimiser rearranges arithmetic: it turns (x - 10) / 3 into x / 3 - 10 / 3, which is not 0 at x = 10.
    parser.EnableOptimizer(false);
    for (std::size_t i = 0; i < names.size(); ++i) parser.DefineVar(names[i], &compiled->values[i]);
    parser.SetExpr(text);
    parser.Eval();
  } catch (const mu::ParserError& error) {
    throw KeyError("", "is not a formula: " + error.GetMsg());
  }
  if (parser.GetNumResults() != 1) throw KeyError("", "has a comma outside a function; write decimals with a point");
  return compiled;
}

}  // namespace

struct Formula::Expression {
  std::string text;
  std::vector<std::string> names;
  std::vector<std::size_t> positions;
  tbb::enumerable_thread_specific<std::unique_ptr<CompiledFormula>> compiled_for_threads;
};

Formula::Formula(const std::string& text, const std::vector<std::string>& names) {
  if (text.size() > longest_formula) {
    throw KeyError("", fmt::format("is longer than the limit of {} characters; split it with 'let'", longest_formula));
  }
  auto expression = std::make_shared<Expression>();
  expression->positions = scan(tidy(text), names);
  expression->text = with_conditions_as_calls(tidy(text), names);
  for (const std::size_t position : expression->positions) expression->names.push_back(names[position]);
  constant_ = compile(expression->text, expression->names)->parser.Eval();
  if (!expression->positions.empty()) expression_ = std::move(expression);
}

double Formula::operator()(std::span<const double> values) const {
  if (!expression_) return constant_;
  auto& compiled = expression_->compiled_for_threads.local();
  if (!compiled) compiled = compile(expression_->text, expression_->names);
  for (std::size_t i = 0; i < compiled->values.size(); ++i) compiled->values[i] = values[expression_->positions[i]];
  return compiled->parser.Eval();
}

std::span<const std::size_t> Formula::uses() const {
  return expression_ ? expression_->positions : std::span<const std::size_t>();
}

void check_name(const std::string& name) {
  if (name.empty() || name.size() > 64 || !starts_name(name[0]) || !std::ranges::all_of(name, continues_name)) {
    throw KeyError("", fmt::format("names '{}', but a name is a letter and up to 63 letters, digits or '_'", name));
  }
  if (name == "pi" || std::ranges::count(function_names(), name) > 0) {
    throw KeyError("", fmt::format("names '{}', which formulas use for something else; choose another name", name));
  }
}

void Definitions::define(const std::string& definition) {
  const std::size_t equals = definition.find('=');
  if (equals == std::string::npos) throw KeyError("", "must have the form \"name = formula\"");
  const std::string name = split(definition, '=').front();
  check_name(name);
  if (std::ranges::count(names_, name) > 0) throw KeyError("", fmt::format("defines '{}', which is taken", name));
  formulas_.emplace_back(definition.substr(equals + 1), names_);
  names_.push_back(name);
}

std::vector<double> Definitions::extend(std::span<const double> inputs) const {
  std::vector<double> values;
  values.reserve(names_.size() + 1);
  values.assign(inputs.begin(), inputs.end());
  for (const Formula& formula : formulas_) values.push_back(formula(values));
  return values;
}

}  // namespace rbmo
