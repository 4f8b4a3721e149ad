#include "rbmo/study/read_recipe.hpp"

#include <fmt/format.h>

#include <cmath>

namespace rbmo::study {

double checked_median(const Node& node, const Formula& formula, Rule rule, const Study& study) {
  const double value = formula(study.definitions.extend(study.inputs.medians()));
  const auto require = [&](bool holds, std::string_view what) {
    if (holds) return;
    node.fail(
        fmt::format("is {}{}, but it must be {}", value, node.is_text() ? " at the variables' medians" : "", what));
  };
  require(std::isfinite(value), "a finite number");
  require(rule != Rule::positive || value > 0, "above 0");
  require(rule != Rule::non_negative || value >= 0, "0 or more");
  require(rule != Rule::negative || value < 0, "below 0");
  require(rule != Rule::below_one || value < 1, "below 1");
  require(rule != Rule::above_one || value > 1, "above 1");
  return value;
}

}  // namespace rbmo::study
