#include "rbmo/study/read_inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/io/curve_table.hpp"
#include "rbmo/study/read_table.hpp"

namespace rbmo::study {
namespace {

constexpr std::size_t most_inputs = 1000, most_parts = 20;

/// A distribution or a POD curve: the key `kind` names it, and the other keys are its numbers or its table.
template <class Spec>
Spec read_spec(const Node& node, const std::string& kind, const std::vector<std::string>& names,
               std::span<const double> medians, const std::string& other_key = "") {
  if (!node[kind]) {
    for (const Node& entry : node.entries()) {
      if (entry.is_text() && entry.key() != "table")
        entry.fail(fmt::format("needs the key '{}' beside it, or in its place", kind));
    }
  }
  const std::string name = node[kind].text();
  std::map<std::string, Formula> keys;
  Points table;
  for (const Node& entry : node.entries()) {
    if (entry.key() == "table" && name == "table") {
      table = read_points(entry, kind == "curve" ? io::detected_size_role : io::value_role, io::probability_role);
    } else if (entry.key() != kind && (other_key.empty() || entry.key() != other_key)) {
      keys[entry.key()] = entry.formula(names);
    }
  }
  return node.locate([&] {
    Spec spec(name, keys, table);
    static_cast<void>(spec.at(medians));
    return spec;
  });
}

/// A part of a mixture has a weight as well, which the caller reads.
DistributionSpec read_family(const Node& node, const std::vector<std::string>& names, std::span<const double> medians,
                             bool is_part) {
  if (!node["distribution"].is_text() || node["distribution"].text() != "mixture") {
    return read_spec<DistributionSpec>(node, "distribution", names, medians, is_part ? "weight" : "");
  }
  if (is_part) node["distribution"].fail("is 'mixture' inside a mixture; list all the parts in one");
  if (node["parts"].items().size() > most_parts) node["parts"].fail(fmt::format("is past the limit of {}", most_parts));
  std::vector<DistributionSpec> parts;
  std::vector<Formula> weights;
  for (const Node& part : node["parts"].items()) {
    parts.push_back(read_family(part, names, medians, true));
    weights.push_back(part["weight"].formula(names));
  }
  std::map<std::string, Formula> keys;
  for (const Node& entry : node.entries()) {
    if (entry.key() != "distribution" && entry.key() != "parts") keys[entry.key()] = entry.formula(names);
  }
  return node.locate([&] {
    DistributionSpec spec(parts, weights, keys);
    static_cast<void>(spec.at(medians));
    return spec;
  });
}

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
    node.allow({"between", "rho"});
    const Node between = node["between"];
    if (between.items().size() != 2) between.fail("must name two variables, as in [\"a\", \"b\"]");
    const Correlation pair{between["0"].choice(inputs.names()), between["1"].choice(inputs.names()),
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

std::size_t read_variable_name(const Node& place, const std::string& name, const Joint& inputs) {
  const auto& names = inputs.names();
  const auto position = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  if (position < names.size() && inputs.inputs()[position].is_parameter) {
    place.fail("names a parameter, which is common to all parts and which no repair changes");
  }
  return position;
}

maintenance::Repair read_repair(const Node& node, const std::string& name, const Joint& original,
                                const Node& correlations) {
  node.allow(name == "ideal"    ? std::vector<std::string>{"cost"}
             : name == "as-new" ? std::vector<std::string>{"cost", "keep"}
                                : std::vector<std::string>{"cost", "keep", "variables"});
  maintenance::Repair repair{.name = name, .cost = node["cost"] ? node["cost"].non_negative() : 0};
  if (name == "ideal") return repair;

  std::vector<Input> inputs = original.inputs();
  node["variables"].allow(original.names());
  for (const Node& entry : node["variables"].entries()) {
    inputs[read_variable_name(entry, entry.key(), original)].distribution =
        read_distribution(entry, parameter_names(inputs), original.medians());
    repair.replaces_variables = true;
  }
  std::vector<bool> kept(inputs.size());
  for (const Node& item : node["keep"].items()) {
    kept[item.choice(original.names())] = true;
    if (node["variables"][item.text()])
      item.fail(fmt::format("keeps '{}', which this repair also replaces", item.text()));
  }
  for (const std::size_t i : original.random_inputs()) {
    if (kept[i] || inputs[i].is_parameter) repair.kept.push_back(i);
  }
  repair.inputs = !repair.replaces_variables ? original : correlations.locate([&] {
    try {
      return Joint(inputs, original.correlations());
    } catch (const KeyError& error) {
      throw KeyError(error.key(), fmt::format("{}, after the repair '{}'", error.problem(), name));
    }
  });
  return repair;
}

}  // namespace

DistributionSpec read_distribution(const Node& node, const std::vector<std::string>& names,
                                   std::span<const double> medians) {
  if (node.is_number()) return Distribution(node.number());
  if (!node.is_table())
    node.fail("must be a number, or a table such as { distribution = \"normal\", mean = 1, sd = 0.1 }");
  DistributionSpec spec = read_family(node, names, medians, false);
  if (!std::isfinite(spec.from_normal(0, medians)))
    node.fail("has numbers so large or small that its median overflows");
  return spec;
}

Joint read_inputs(const Node& root) {
  std::vector<Input> inputs;
  std::vector<double> medians;
  for (const std::string table : {"parameters", "variables"}) {
    for (const Node& entry : root[table].entries()) {
      entry.locate([&] { check_name(entry.key()); });
      if (table == "variables" && root["parameters"][entry.key()]) entry.fail("has the name of a parameter");
      if (inputs.size() == most_inputs) entry.fail(fmt::format("is past the limit of {} variables", most_inputs));
      inputs.push_back(
          {entry.key(), read_distribution(entry, parameter_names(inputs), medians), table == "parameters"});
      medians.push_back(inputs.back().distribution.from_normal(0, medians));
    }
  }
  const Node list = root["correlations"];
  const std::vector<Correlation> correlations = read_correlations(list, Joint(inputs));
  return list.locate([&] { return Joint(inputs, correlations); });
}

std::vector<inspection::Method> read_methods(const Node& root, const Joint& inputs) {
  std::vector<inspection::Method> methods;
  for (const Node& node : root["methods"].entries()) {
    node.allow({"pod", "cost"});
    if (!node["pod"].is_table())
      node["pod"].fail("must be a table such as { curve = \"lognormal\", a50 = 1, a90 = 2 }");
    methods.push_back({node.key(),
                       read_spec<inspection::PodSpec>(node["pod"], "curve", inputs.names(), inputs.medians()),
                       node["cost"] ? node["cost"].non_negative() : 0});
  }
  return methods;
}

std::vector<maintenance::Repair> read_repairs(const Node& root, const Joint& inputs) {
  std::vector<std::string> names = {"ideal", "as-new"};
  for (const Node& node : root["repairs"].entries()) {
    if (std::ranges::count(names, node.key()) == 0) names.push_back(node.key());
  }
  std::vector<maintenance::Repair> repairs;
  for (const std::string& name : names)
    repairs.push_back(read_repair(root["repairs"][name], name, inputs, root["correlations"]));
  return repairs;
}

}  // namespace rbmo::study
