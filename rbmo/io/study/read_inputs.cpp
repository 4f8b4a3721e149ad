#include <fmt/format.h>

#include <algorithm>

#include "rbmo/io/study/readers.hpp"

namespace rbmo::io {
namespace {

std::vector<std::string> parameter_names(const std::vector<Input>& inputs) {
  std::vector<std::string> names;
  for (const Input& input : inputs) {
    if (input.is_parameter) names.push_back(input.name);
  }
  return names;
}

std::vector<Correlation> read_correlations(const Node& list, const Joint& inputs) {
  std::vector<Correlation> correlations;
  for (const Node& node : list.items()) {
    node.check_keys();
    const Node between = node["between"];
    const std::vector<Node> names = between.items();
    if (names.size() != 2) between.fail("must name two variables, as in [\"a\", \"b\"]");
    const Correlation pair{names[0].position_in(inputs.names()), names[1].position_in(inputs.names()),
                           node["rho"].number()};
    const Input &first = inputs.inputs()[pair.first], &second = inputs.inputs()[pair.second];
    if (pair.first == pair.second) between.fail("names one variable twice");
    if (first.distribution.is_constant() || second.distribution.is_constant()) {
      between.fail("names a plain number, which cannot be correlated");
    }
    if (first.is_parameter != second.is_parameter) {
      between.fail("joins a parameter and a variable; name the parameter in the variable's distribution instead");
    }
    for (const Correlation& other : correlations) {
      if (std::minmax(other.first, other.second) == std::minmax(pair.first, pair.second)) {
        between.fail("names a pair that has a correlation already");
      }
    }
    correlations.push_back(pair);
  }
  return correlations;
}

}  // namespace

Joint read_inputs(const Node& root) {
  std::vector<Input> inputs;
  std::vector<double> medians;
  for (const std::string table : {"parameters", "variables"}) {
    for (const Node& entry : root[table].entries()) {
      entry.locate([&] { check_name(entry.name()); });
      if (table == "variables" && root["parameters"].has(entry.name())) entry.fail("has the name of a parameter");
      if (inputs.size() == schema::most_inputs)
        entry.fail(fmt::format("is past the limit of {} variables", schema::most_inputs));
      inputs.push_back(
          {entry.name(), read_distribution(entry, parameter_names(inputs), medians), table == "parameters"});
      medians.push_back(inputs.back().distribution.from_normal(0, medians));
    }
  }
  const Node list = root["correlations"];
  const std::vector<Correlation> correlations = read_correlations(list, Joint(inputs));
  return list.locate([&] { return Joint(inputs, correlations); });
}

}  // namespace rbmo::io
