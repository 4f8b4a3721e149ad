#include "libcore/formula_conditions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "libcore/error.hpp"

namespace rbmo {
namespace {

/// A comparison's code is its position here.
constexpr std::array<std::string_view, 6> comparisons = {"<=", "<", ">=", ">", "==", "!="};
constexpr std::size_t not_equal = 5;

/// The arguments are values, with the code of a comparison between each two.
double chain(const double* terms, int count) {
  for (int i = 0; i + 2 < count; i += 2) {
    const double a = terms[i], b = terms[i + 2];
    if (std::isnan(a) || std::isnan(b)) return a + b;
    const std::array holds = {a <= b, a<b, a >= b, a> b, a == b, a != b};
    if (!holds[static_cast<std::size_t>(terms[i + 1])]) return 0;
  }
  return 1;
}

/// `or` stops at the first term that is true, and `and` at the first that is false.
template <bool Deciding>
double first_deciding(const double* terms, int count) {
  for (int i = 0; i < count; ++i) {
    if (std::isnan(terms[i])) return terms[i];
    if ((terms[i] != 0) == Deciding) return Deciding;
  }
  return !Deciding;
}

double negation(const double* terms, int /*count*/) { return std::isnan(terms[0]) ? terms[0] : terms[0] == 0 ? 1 : 0; }

bool is_word_character(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '.';
}

/// A recursive descent that copies arithmetic as it is. From the loosest binding: or, and, not, comparisons.
class Rewriter {
 public:
  Rewriter(std::string_view text, const std::vector<std::string>& names) : rest_(text), names_(names) {}

  std::string whole() {
    std::string text = list();
    if (!rest_.empty()) throw KeyError("", "is not a formula: it closes a bracket that was not opened");
    return text;
  }

 private:
  std::string_view next_word() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
    return {rest_.begin(), std::ranges::find_if_not(rest_, is_word_character)};
  }

  bool take_operator(std::string_view word) {
    if (next_word() != word || !is_logical_operator(word, names_)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  static const std::string& operand(const std::string& text, std::string_view of) {
    if (text.empty()) throw KeyError("", fmt::format("is not a formula: '{}' lacks a value beside it", of));
    return text;
  }

  std::string list() {
    std::string text = joined("or");
    while (rest_.starts_with(',')) {
      rest_.remove_prefix(1);
      text += "," + joined("or");
    }
    return text;
  }

  std::string joined(std::string_view word) {
    const auto term = [&] { return word == "or" ? joined("and") : negated(); };
    std::string text = term();
    if (!take_operator(word)) return text;
    text = fmt::format("{}{}({}", condition_prefix, word, operand(text, word));
    do {
      text += "," + operand(term(), word);
    } while (take_operator(word));
    return text + ")";
  }

  std::string negated() {
    std::size_t count = 0;
    while (take_operator("not")) ++count;
    std::string text = compared();
    if (count == 0) return text;
    return fmt::format("{}{}({})", condition_prefix, count % 2 == 1 ? "not" : "and", operand(text, "not"));
  }

  std::string compared() {
    std::string text = arithmetic();
    std::vector<std::size_t> codes;
    while (rest_.find_first_of("<>=!") == 0) {
      const auto* const sign =
          std::ranges::find_if(comparisons, [&](std::string_view own) { return rest_.starts_with(own); });
      if (sign == comparisons.end()) {
        throw KeyError("", fmt::format("has a lone '{}': write {}", rest_[0],
                                       rest_[0] == '=' ? "'==' to compare" : "'not' or '!='"));
      }
      rest_.remove_prefix(sign->size());
      codes.push_back(static_cast<std::size_t>(sign - comparisons.begin()));
      static_cast<void>(operand(text, *sign));
      text += fmt::format(",{},{}", codes.back(), operand(arithmetic(), *sign));
    }
    if (codes.empty()) return text;
    const auto breaks_chain = [&](std::size_t code) { return code / 2 != codes[0] / 2 || code == not_equal; };
    if (codes.size() > 1 && std::ranges::any_of(codes, breaks_chain)) {
      throw KeyError("", "chains comparisons that do not all point one way, as 2 < x <= 3 does; join them with 'and'");
    }
    return fmt::format("{}c({})", condition_prefix, text);
  }

  std::string arithmetic() {
    std::string text;
    while (true) {
      const std::string_view word = next_word();
      if (rest_.empty() || rest_.find_first_of("<>=!,)") == 0) return text;
      if (is_logical_operator(word, names_)) {
        if (word == "not") throw KeyError("", "has 'not' inside a sum or a comparison; put brackets around it");
        return text;
      }
      const std::string_view token = word.empty() ? rest_.substr(0, 1) : word;
      if (!text.empty() && !word.empty() && is_word_character(text.back())) text += ' ';  // "2 x" stays a fault.
      text += token;
      rest_.remove_prefix(token.size());
      if (token != "(") continue;
      text += list();
      if (!rest_.starts_with(')')) throw KeyError("", "is not a formula: a bracket is not closed");
      text += ')';
      rest_.remove_prefix(1);
    }
  }

  std::string_view rest_;
  const std::vector<std::string>& names_;
};

}  // namespace

const std::map<std::string, double (*)(const double*, int)>& condition_functions() {
  static const std::string prefix(1, condition_prefix);
  static const std::map<std::string, double (*)(const double*, int)> functions = {
      {prefix + "c", chain},
      {prefix + "or", first_deciding<true>},
      {prefix + "and", first_deciding<false>},
      {prefix + "not", negation}};
  return functions;
}

bool is_logical_operator(std::string_view word, const std::vector<std::string>& names) {
  return (word == "and" || word == "or" || word == "not") && std::ranges::count(names, word) == 0;
}

std::string with_conditions_as_calls(std::string_view text, const std::vector<std::string>& names) {
  return Rewriter(text, names).whole();
}

}  // namespace rbmo
