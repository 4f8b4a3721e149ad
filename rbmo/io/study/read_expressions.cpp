#include "rbmo/io/study/read_expressions.hpp"

#include <fmt/format.h>

#include <cmath>

namespace rbmo::io {

std::optional<Expression> read_expression(const Node& table, const std::string& name, const Study& study) {
  const Node node = table[name];
  if (!node.applies()) return {};
  const schema::Key& key = node.key();
  if (!node) {
    if (const auto* other = std::get_if<schema::SameAs>(&key.fallback)) {
      return read_expression(table, std::string(other->name), study);
    }
    if (const auto* number = std::get_if<double>(&key.fallback)) return Expression{*number, *number, node.path()};
    if (!key.required) return {};
  }
  const Formula formula = node.formula(study.definitions.names());
  const double median = formula(study.definitions.extend(study.inputs.medians()));
  if (!std::isfinite(median) || !key.bounds.holds(median)) {
    node.fail(fmt::format("is {}{}, but {}", median, node.is_text() ? " at the variables' medians" : "",
                          std::isfinite(median) ? key.bounds.complaint() : "it must be a finite number"));
  }
  return Expression{formula, median, node.path()};
}

}  // namespace rbmo::io
