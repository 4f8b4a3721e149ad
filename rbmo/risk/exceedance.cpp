#include "rbmo/risk/exceedance.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>

#include "kriging/design.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::risk {
namespace {

/// A draw's weight is a mean over this many parts. Its noise averages out over the draws.
constexpr std::size_t parts_per_weight = 256;

Joint with_parameters(const Joint& joint, std::span<const double> values) {
  std::vector<Input> inputs = joint.inputs();
  for (std::size_t i = 0; i < values.size(); ++i) inputs[i].distribution = Distribution(values[i]);
  return Joint(inputs, joint.correlations());
}

/// A design of stage 1 without its first axes, which are those of the parameters.
sampling::Proposal without_axes(const sampling::Proposal& design, std::size_t count) {
  return design.restricted(count, design.dimension() - count);
}

/// The evidence about the variables alone, given the parameters' standard normals before the evidence moves them.
samples::Evidence given_parameters(const samples::Evidence& evidence, const sampling::Point& parameter_normals) {
  return [=](sampling::Point& u) {
    u.insert(u.begin(), parameter_normals.begin(), parameter_normals.end());
    const double weight = evidence(u);
    u.erase(u.begin(), u.begin() + std::ssize(parameter_normals));
    return weight;
  };
}

/// The weight that the evidence and the survival until now give to the parameters, averaged over the parts.
double weight_of(const samples::PlanningProblem& problem, const sampling::Point& parameter_normals,
                 RandomStream random) {
  if (!problem.is_conditioned()) return 1;
  const samples::Population population(problem, samples::Population::Kind::original);
  double sum = 0;
  for (std::size_t i = 0; i < parts_per_weight; ++i) {
    sampling::Point u = random.normals(population.dimension());
    std::ranges::copy(parameter_normals, u.begin());
    sum += population.draw(std::move(u), 0, random).factor;
  }
  return sum / parts_per_weight;
}

/// The probability of failure with the parameters fixed at these values.
Verification verify_at(samples::PlanningProblem problem, Evaluator& evaluator, std::span<const double> parameters,
                       const maintenance::Schedule& plan, ByPopulation<sampling::Proposal> starts,
                       const Accuracy& accuracy, RandomStream random) {
  const std::size_t axes = problem.inputs.parameter_dimension();
  problem.inputs = with_parameters(problem.inputs, parameters);
  problem.evidence_error = 0;
  problem.check_evidence = {};
  starts.original = without_axes(starts.original, axes);
  for (maintenance::Repair& repair : problem.repairs) {
    if (repair.inputs) repair.inputs = with_parameters(*repair.inputs, parameters);
    std::erase_if(repair.kept, [&](std::size_t input) { return input < parameters.size(); });
  }
  for (std::size_t k = 0; k < starts.repairs.size(); ++k) {
    sampling::Proposal& start = starts.repairs[k];
    if (problem.repairs[k].inputs) start = without_axes(start, axes);
    if (problem.is_linked()) start = samples::Population::of_repair(problem, k).adopt(start);
  }
  Context quiet;
  return evaluator.verify(problem, plan, starts, {accuracy, true}, random, quiet);
}

}  // namespace

Estimate Exceedance::quantile(double probability, double confidence) const {
  double total = 0;
  for (const ParameterDraw& draw : draws) total += draw.weight;
  const auto rank_at = [&](double level) {
    std::size_t rank = 0;
    for (double below = draws[0].weight; rank + 1 < draws.size() && below < level * total; below += draws[rank].weight)
      ++rank;
    return rank;
  };
  const std::size_t middle = rank_at(probability);

  // Woodruff's interval: one for the share of draws below the quantile, read back through the ranks.
  std::array<double, exceedance_designs> surplus{};
  for (std::size_t rank = 0; rank < draws.size(); ++rank) {
    surplus[draws[rank].design] += draws[rank].weight / total * ((rank <= middle ? 1 : 0) - probability);
  }
  const double error = norm(surplus) * std::sqrt(exceedance_designs / (exceedance_designs - 1.0));
  const double half_width =
      coverage_factor(confidence, exceedance_designs - 1) * error + 1 / static_cast<double>(draws.size());
  return {draws[middle].pof.value, probability - half_width <= 0 ? 0 : draws[rank_at(probability - half_width)].pof.low,
          probability + half_width >= 1 ? 1 : draws[rank_at(probability + half_width)].pof.high};
}

Exceedance exceedance(const samples::PlanningProblem& problem, Evaluator& evaluator, const maintenance::Schedule& plan,
                      const ByPopulation<sampling::Proposal>& starts, const ExceedanceOptions& options,
                      RandomStream random, Context& context) {
  const Joint& joint = problem.inputs;
  const auto parameter_count = static_cast<std::size_t>(std::ranges::count_if(joint.inputs(), &Input::is_parameter));
  std::vector<ParameterDraw> draws;
  std::vector<sampling::Point> prior_normals;
  const auto add_draw = [&](sampling::Point u, std::size_t design) {
    u.resize(joint.parameter_dimension());
    prior_normals.push_back(u);
    u.resize(joint.dimension());
    if (problem.evidence) static_cast<void>(problem.evidence(u));
    std::vector<double> values = joint.values(u);
    values.resize(parameter_count);
    draws.push_back({.parameters = values, .design = design});
  };
  for (std::size_t design = 0; design < exceedance_designs; ++design) {
    const std::size_t count = (options.draws + exceedance_designs - 1) / exceedance_designs;
    for (sampling::Point u :
         kriging::latin_hypercube(count, joint.parameter_dimension(), 1, random.child("design").child(design))) {
      for (double& value : u) value = normal_quantile((value + 1) / 2);
      add_draw(std::move(u), design);
    }
  }
  add_draw({}, 0);  // The nominal one.

  const samples::PlanningProblem sampled = evaluator.problem_to_sample(problem);
  std::vector<std::string> shortfalls(draws.size());
  std::atomic<std::size_t> done = 0;
  parallel_for(draws.size(), [&](std::size_t i) {
    draws[i].weight = weight_of(sampled, prior_normals[i], random.child("weights").child(i));
    samples::PlanningProblem known = problem;
    known.evidence = problem.evidence && options.evidence_of_part ? given_parameters(problem.evidence, prior_normals[i])
                                                                  : samples::Evidence();
    const Verification verification =
        verify_at(known, evaluator, draws[i].parameters, plan, starts, options.accuracy, random.child(i));
    draws[i].pof = verification.metrics.pof;
    shortfalls[i] = verification.shortfall;
    context.progress("verifying at each draw of the parameters",
                     static_cast<double>(++done) / static_cast<double>(draws.size()));
  });

  Exceedance result{
      .nominal = draws.back(), .draws = {draws.begin(), draws.end() - 1}, .shortfall = std::ranges::max(shortfalls)};
  std::ranges::stable_sort(result.draws, {}, [](const ParameterDraw& draw) { return draw.pof.value; });
  return result;
}

}  // namespace rbmo::risk
