#include "rbmo/report/reliability_results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "libcore/vectors.hpp"
#include "rbmo/report/format.hpp"

namespace rbmo::report {
namespace {

using sampling::Point;

constexpr std::size_t listed_variables = 12;

// Values for the random inputs, by name.
Json named(const Joint& inputs, const std::vector<double>& values) {
  Json json = Json::object();
  for (std::size_t k = 0; k < inputs.dimension(); ++k) json[inputs.names()[inputs.random_inputs()[k]]] = values[k];
  return json;
}

std::vector<double> random_values(const Joint& inputs, const Point& u) {
  const std::vector<double> all = inputs.values(std::span(u).first(inputs.dimension()));
  std::vector<double> values;
  for (const std::size_t input : inputs.random_inputs()) values.push_back(all[input]);
  return values;
}

/// Each random input's share of the variance of g, linearised where its unit normal is `direction`. With correlations
/// it is the share of the input itself, so that one which g does not use gets none.
std::vector<double> importance_factors(const Joint& inputs, Point direction) {
  // The scores are L u, so the slope by the scores solves L' slope = direction, from the last row up.
  const std::vector<std::size_t>& random = inputs.random_inputs();
  for (std::size_t k = random.size(); !inputs.correlations().empty() && k-- > 0;) {
    Point axis(random.size());
    axis[k] = 1;
    const std::vector<double> column = inputs.scores(axis);
    for (std::size_t j = k + 1; j < random.size(); ++j) direction[k] -= column[random[j]] * direction[j];
    direction[k] /= column[random[k]];
  }
  std::vector<double> factors = rbmo::unit(direction);
  for (double& factor : factors) factor *= factor;
  return factors;
}

}  // namespace

std::string describe_design_point(const Joint& inputs, const sampling::FormResult& form, Json& results) {
  results["design_point"] = results["importance"] = nullptr;
  if (!form.found) return "";
  const std::vector<double> values = random_values(inputs, form.design_point);
  const std::vector<double> factors = importance_factors(inputs, form.direction);
  results["design_point"] = named(inputs, values);
  results["importance"] = named(inputs, factors);
  results["form_beta"] = form.beta;
  Json& others = results["other_design_points"] = Json::array();
  for (const sampling::DesignPoint& other : form.others) {
    others.push_back(
        {{"beta", other.beta}, {"design_point", named(inputs, random_values(inputs, other.design_point))}});
  }

  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return -std::round(1e4 * factors[k]); });
  std::vector<Row> rows{{"variable", "design point", "importance"}};
  for (const std::size_t k : std::span(order).first(std::min(order.size(), listed_variables))) {
    rows.push_back(
        {inputs.names()[inputs.random_inputs()[k]], rounded(values[k]), fmt::format("{:.1f}%", 100 * factors[k])});
  }
  if (order.size() > listed_variables)
    rows.push_back({fmt::format("{} more", order.size() - listed_variables), "", ""});
  return "\n" + aligned(rows);
}

void describe_sampling(const Joint& inputs, const sampling::Reliability& found, Json& results) {
  for (const sampling::Branch& branch : found.branches) {
    const Point start = scaled(branch.direction, branch.distance);
    results["branches"].push_back({{"share", branch.share},
                                   {"distance", branch.distance},
                                   {"point", named(inputs, random_values(inputs, start))}});
  }
  for (const sampling::Checkpoint& checkpoint : found.history) {
    results["convergence"].push_back({{"model_runs", checkpoint.runs}, {"pof", checkpoint.pof}});
  }
}

void add_check(const sampling::ApproximationCheck& check, const std::string& name, double figure, double error,
               Json& results, std::vector<Row>& rows) {
  results["checks"][name] = {{"pof", check.pof ? Json(*check.pof) : Json()},
                             {"agrees", check.confirms(figure, error)},
                             {"model_runs", check.runs}};
  if (check.pof)
    rows.push_back(
        {"  by importance sampling", fmt::format("{}, in {} more runs", with_interval(*check.pof), check.runs)});
}

}  // namespace rbmo::report
