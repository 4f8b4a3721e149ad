#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/study.hpp"
#include "rbmo/damage/parameter_expressions.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {

/// A number or a formula of a model.
struct Expression {
  Formula formula;
  double median = 0;  // Its value at the medians of the inputs.
  std::string path;
};

/// None if tables of this kind lack the key, or if it is absent and has no default. Its bounds are checked for the
/// median part; the models deal with the tails.
[[nodiscard]] std::optional<Expression> read_expression(const Node& table, const std::string& name, const Study& study);

/// A key of a table, and the member that it sets.
template <class Values>
struct MemberKey {
  std::string name;
  double Values::*member;
};

/// Reads keys of one table into the members of a struct. The other members keep the values of `others`.
template <class Values>
[[nodiscard]] damage::ParameterExpressions<Values> read_expressions(const Node& table, const Study& study,
                                                                    const std::vector<MemberKey<Values>>& keys,
                                                                    const Values& others = {}) {
  table.check_keys();  // An unknown key is refused before a missing one, since it is often that one misspelt.
  damage::ParameterExpressions<Values> expressions;
  expressions.median = others;
  for (const MemberKey<Values>& key : keys) {
    const std::optional<Expression> expression = read_expression(table, key.name, study);
    if (!expression) continue;
    expressions.median.*key.member = expression->median;
    if (!expression->formula.is_constant()) expressions.vary(key.member, expression->formula, expression->path);
  }
  return expressions;
}

}  // namespace rbmo::io
