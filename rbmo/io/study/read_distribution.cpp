#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "rbmo/io/curve_table.hpp"
#include "rbmo/io/study/read_table.hpp"
#include "rbmo/io/study/readers.hpp"
#include "rbmo/io/units.hpp"

namespace rbmo::io {
namespace {

/// What the keys of a distribution or a POD curve may use.
struct FormulaScope {
  const std::vector<std::string>& names;
  std::span<const double> medians;
};

bool is_label(const Node& entry) { return entry.name() == "label" && entry.is_in_schema(); }

/// A distribution or a POD curve: the key `kind` names it, and the other keys are its numbers or its table.
template <class Spec>
Spec read_curve_spec(const Node& node, const std::string& kind, const Role& abscissa, const FormulaScope& scope,
                     bool has_weight) {
  if (!node[kind]) {
    for (const Node& entry : node.entries()) {
      if (entry.is_text() && entry.name() != "table" && !is_label(entry))
        entry.fail(fmt::format("needs the key '{}' beside it, or in its place", kind));
    }
  }
  const std::string name = node[kind].text();
  std::map<std::string, Formula> keys;
  Points table;
  // The keys of an unknown kind are left unread, so that the message below blames the kind and not one of them.
  const bool is_known = std::ranges::count(*node[kind].key().choices, name) > 0;
  for (const Node& entry : is_known ? node.entries() : std::vector<Node>()) {
    if (entry.name() == "table" && name == "table") {
      table = read_points(entry, abscissa, probability_role);
    } else if (entry.name() != kind && !is_label(entry) && !(has_weight && entry.name() == "weight")) {
      keys[entry.name()] = entry.formula(scope.names);
    }
  }
  Spec spec = node.locate([&] {
    Spec made(name, keys, table);
    static_cast<void>(made.at(scope.medians));
    return made;
  });
  node.check_keys();  // It comes last, since the curve itself can say which keys go together.
  return spec;
}

Distribution read_given(const Node& node, bool is_part) {
  node.check_keys();
  if (node["weight"] && !is_part) node["weight"].fail("is only for a part of a mixture");
  const std::map<std::string, Distribution>& given = node.document().options.distributions;
  if (given.empty()) {
    node["distribution"].fail("is 'given', so load this study from Python or C++, and pass the distribution there");
  }
  std::vector<std::string> ids;
  for (const auto& entry : given) ids.push_back(entry.first);
  return given.at(ids[node["id"].position_in(ids)]);
}

/// A part of a mixture has a weight as well, which the caller reads.
DistributionSpec read_family(const Node& node, const FormulaScope& scope, bool is_part) {
  const std::string family = node["distribution"].is_text() ? node["distribution"].text() : "";
  if (family == "given") return read_given(node, is_part);
  if (family != "mixture") return read_curve_spec<DistributionSpec>(node, "distribution", value_role, scope, is_part);

  if (is_part) node["distribution"].fail("is 'mixture' inside a mixture; list all the parts in one");
  std::vector<DistributionSpec> parts;
  std::vector<Formula> weights;
  for (const Node& part : node["parts"].items()) {
    parts.push_back(read_family(part, scope, true));
    weights.push_back(part["weight"].formula(scope.names));
  }
  std::map<std::string, Formula> keys;
  for (const Node& entry : node.entries()) {
    if (entry.name() != "distribution" && entry.name() != "parts" && !is_label(entry))
      keys[entry.name()] = entry.formula(scope.names);
  }
  DistributionSpec spec = node.locate([&] {
    DistributionSpec made(parts, weights, keys);
    static_cast<void>(made.at(scope.medians));
    return made;
  });
  node.check_keys();
  return spec;
}

inspection::PodSpec read_dnv_curve(const Node& node, const Study& study) {
  const Node curve = node["curve"];
  const std::string& name = curve.key().choices->at(curve.choice<std::size_t>());
  node.check_keys();
  const std::optional<double> unit = in_metres(study.units.size);
  if (!unit) curve.fail(fmt::format("is '{}', whose constants are in mm, so give units.size, such as \"mm\"", name));
  std::map<std::string, Formula> keys = inspection::dnv_curve_keys(name, 1e-3 / *unit);
  if (node["ceiling"]) keys["ceiling"] = node["ceiling"].formula(study.inputs.names());
  return node.locate([&] {
    inspection::PodSpec made("log-logistic", keys);
    static_cast<void>(made.at(study.inputs.medians()));
    return made;
  });
}

}  // namespace

bool is_dnv_curve(const Node& pod) { return pod["curve"].is_text() && pod["curve"].text().starts_with("dnv"); }

DistributionSpec read_distribution(const Node& node, const std::vector<std::string>& names,
                                   std::span<const double> medians) {
  if (node.is_number()) return Distribution(node.finite());
  if (!node.is_table())
    node.fail("must be a number, or a table such as { distribution = \"normal\", mean = 1, sd = 0.1 }");
  DistributionSpec spec = read_family(node, {names, medians}, false);
  if (!std::isfinite(spec.from_normal(0, medians)))
    node.fail("has numbers so large or small that its median overflows");
  return spec;
}

inspection::PodSpec read_pod(const Node& node, const Study& study) {
  if (!node.is_table()) node.fail("must be a table such as { curve = \"lognormal\", a50 = 1, a90 = 2 }");
  const Joint& inputs = study.inputs;
  const std::vector<double> medians = inputs.medians();
  if (is_dnv_curve(node)) return read_dnv_curve(node, study);
  return read_curve_spec<inspection::PodSpec>(node, "curve", detected_size_role, {inputs.names(), medians}, false);
}

}  // namespace rbmo::io
