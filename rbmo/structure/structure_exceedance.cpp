#include "rbmo/structure/structure_exceedance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "libcore/number_text.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/samples/resolution.hpp"
#include "sampling/gaussian_fit.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::structure {
namespace {

/// Independent samples of all the parts, at one draw of the parameters.
constexpr std::size_t least_replicates = 8, most_replicates = 2048;

struct KnownParameters {
  Estimate pof;
  double log_weight = -infinity;
  bool is_accurate = true;
};

/// The risk at these parameters, averaged over the delays of the campaigns.
KnownParameters risk_at(const StructureSampler& sampler, const sampling::Proposal& delays,
                        const sampling::Point& parameters, const Accuracy& accuracy, RandomStream random) {
  std::vector<double> log_weights, standing, failing;
  KnownParameters known;
  const auto draw = [&](std::size_t first, std::size_t count) {
    for (std::size_t i = first; i < first + count; ++i) {
      const sampling::Point late = delays.draw(0, 1, random.child(i));
      sampling::Point common = parameters;
      common.insert(common.end(), late.begin(), late.end());
      const ConditionalFigures given =
          sampler.risk().at(common, sampler.proposals().parts, random.child(i).child("parts"));
      log_weights.push_back(given.log_weight - std::log(delays.density_ratio(late)));
      standing.push_back(given.values[FigureLayout::standing]);
      failing.push_back(given.values[FigureLayout::pof]);
    }
  };
  const auto check = [&](std::size_t replicates) {
    const double largest = std::ranges::max(log_weights), count = static_cast<double>(replicates);
    std::vector<double> weights, residuals;
    for (const double log_weight : log_weights) weights.push_back(std::exp(log_weight - largest));
    const double total = dot(weights, standing), pof = dot(weights, failing) / total;
    if (!(total > 0)) return sampling::ErrorCheck{.no_failure = true};  // The evidence rules these parameters out.
    for (std::size_t i = 0; i < replicates; ++i)
      residuals.push_back(weights[i] * (failing[i] - pof * standing[i]) / total);
    known.pof = samples::within_resolution(positive_estimate(pof, norm(residuals) * std::sqrt(count / (count - 1)),
                                                             coverage_factor(accuracy.confidence, count - 1), 1));
    known.log_weight = largest + std::log(total / count);
    const double ratio = known.pof.high <= 2 * samples::least_risk ? 0 : known.pof.relative_error() / accuracy.error;
    known.is_accurate = ratio <= 1;
    return sampling::ErrorCheck{.ratio = ratio};
  };
  sampling::until_accurate({.first_round = least_replicates, .most_samples = most_replicates, .margin = 1.3}, draw,
                           check);
  return known;
}

}  // namespace

risk::Exceedance exceedance(SampledStructure& structure, const StructurePlan& plan, const Accuracy& accuracy,
                            std::size_t draws, RandomStream random, Context& context) {
  const StructureProblem& problem = structure.problem;
  const std::size_t dimension = problem.parameter_dimension();
  StructureSampler sampler(structure, plan, accuracy, random.child("proposals"), context);
  sampler.serve_all_parameters(random.child("all"));
  std::vector<std::size_t> axes(sampler.risk().dimension());
  std::iota(axes.begin(), axes.end(), 0);
  const sampling::Proposal delays = marginal(sampler.common().proposal(), std::span(axes).subspan(dimension));

  // The parameters are drawn from a fit to their posterior, and its mean is the nominal point.
  sampling::Proposal posterior = sampling::Proposal::normal(dimension);
  sampling::Point nominal(dimension);
  if (problem.is_conditioned()) {
    constexpr std::size_t posterior_draws = 512;
    constexpr double least_effective = 30;
    std::vector<CommonDraw> nodes = sampler.draw_nodes(posterior_draws, random.child("posterior")).draws;
    std::vector<sampling::WeightedPoint> points;
    double total = 0;
    for (CommonDraw& node : nodes) {
      node.at.resize(dimension);
      if (node.weight > 0) points.push_back({&node.at, node.weight});
      add_scaled(nominal, node.weight, node.at);
      total += node.weight;
    }
    nominal = scaled(nominal, 1 / total);
    posterior = {dimension, sampling::fit_gaussians(points, least_effective, random.child("fit"))};
  }
  const sampling::StratifiedMixture strata(posterior, sampler.common().direction());

  const std::size_t each = (draws + risk::exceedance_designs - 1) / risk::exceedance_designs,
                    count = each * risk::exceedance_designs;
  std::vector<risk::ParameterDraw> all(count + 1);
  std::vector<KnownParameters> known(count + 1);
  std::atomic<std::size_t> done = 0;
  parallel_for(count + 1, [&](std::size_t i) {
    const sampling::Point u = i < count ? strata.draw(i % each, each, random.child(i)) : nominal;
    known[i] = risk_at(sampler, delays, u, accuracy, random.child(i).child("risk"));
    known[i].log_weight -= std::log(posterior.density_ratio(u));
    sampling::Point normals = parameters_at(problem, u).normals;
    normals.resize(problem.whole.inputs.dimension());
    all[i] = {problem.whole.inputs.values(normals), known[i].pof, 1, i / each};
    all[i].parameters.resize(
        static_cast<std::size_t>(std::ranges::count_if(problem.whole.inputs.inputs(), &Input::is_parameter)));
    context.progress("verifying at each draw of the parameters",
                     static_cast<double>(++done) / static_cast<double>(count + 1));
  });

  risk::Exceedance result{.nominal = all.back()};
  const double largest = std::ranges::max(known, {}, &KnownParameters::log_weight).log_weight;
  for (std::size_t i = 0; i <= count; ++i) {
    if (problem.is_conditioned()) all[i].weight = std::exp(known[i].log_weight - largest);
    if (i < count && all[i].weight > 0) result.draws.push_back(all[i]);
    if (!known[i].is_accurate)
      result.shortfall = fmt::format("accuracy.error = {} was not met: pof is {}", accuracy.error,
                                     with_interval(all[i].pof, Notation::scientific));
  }
  std::ranges::stable_sort(result.draws, {}, [](const risk::ParameterDraw& draw) { return draw.pof.value; });
  return result;
}

}  // namespace rbmo::structure
