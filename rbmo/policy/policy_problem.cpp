#include "rbmo/policy/policy_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "libcore/parallel.hpp"
#include "rbmo/policy/decision_model.hpp"
#include "rbmo/risk/grid/time_grid.hpp"
#include "rbmo/risk/verification.hpp"

namespace rbmo::policy {
namespace {

/// The proposals are a mixture of those for the schedule's failures, of stage 1's for all failures, and of the inputs'
/// own distribution, from which the finds and their costs come.
constexpr double stage_one_share = 0.35, unweighted_share = 0.25;
constexpr double proposal_error = 0.3;  // A proposal is fitted as well for a rough figure as for a fine one.

// Samples for a part in one simulated life. With fewer, a life seldom has one that fails; with more, the luck of its
// results is all that is left of the error, and further lives do more good.
constexpr std::size_t single_part_samples = 12, structure_samples = 640, least_samples_of_part = 7;
/// A life is weighed by the likelihood of the records. A part with a record gets samples until the relative variance of
/// that weight is about this.
constexpr double life_weight_variance = 0.15, most_samples_for_record = 4096;
constexpr std::size_t scenario_count = 24;

void set_grid(const planning::PlanOptions& plan, PolicyProblem& problem) {
  const risk::TimeGrid grid(plan.step, problem.whole->horizon(), 0);
  problem.step = plan.step;
  for (int time = 0; time <= grid.last(); ++time) problem.times.push_back(grid.time_of(time));
  problem.times.push_back(problem.whole->horizon());
  problem.least_gap = static_cast<std::size_t>(std::clamp(grid.steps_reaching(plan.min_gap), 1, grid.last() + 1));
  problem.acts_now = problem.whole->now > 0;
}

sampling::Proposal with_unweighted(const sampling::Proposal& proposal) {
  const sampling::Proposal plain = sampling::Proposal::normal(proposal.dimension());
  return proposal.dimension() == 0 ? plain : proposal.mixed_with(plain, unweighted_share);
}

/// Equal for records that say the same.
std::string record_key(const structure::PartGroup& group) {
  if (group.record == nullptr) return "";
  std::string key = group.record->measurements.empty() ? "" : fmt::format("{} {}", group.location, group.record->label);
  for (const inference::Event& event : group.record->events) {
    key += fmt::format("|{} {} {} {} {} {} {}", event.time, static_cast<int>(event.outcome),
                       event.method ? event.method->name : "", event.size.value_or(-1), event.sizing.sd,
                       event.sizing.is_logarithmic, event.repair ? event.repair->name : "");
  }
  return key;
}

bool has_known_crack(const structure::PartGroup& group) {
  using Outcome = inference::Event::Outcome;
  bool is_known = false;
  if (group.record == nullptr) return is_known;
  for (const inference::Event& event : group.record->events)
    is_known = !event.repair && (is_known || event.outcome == Outcome::found || event.outcome == Outcome::failed);
  return is_known;
}

std::optional<double> last_inspection(const structure::PartGroup& group, double now) {
  std::optional<double> last;
  if (group.record == nullptr) return last;
  for (const inference::Event& event : group.record->events) {
    if (event.outcome != inference::Event::Outcome::whole) last = event.time - now;
  }
  return last;
}

/// The relative variance of the record's likelihood for one sample, as a mean over the scenarios.
double likelihood_variance(const PolicyProblem& problem, const structure::PartSource& source,
                           const sampling::Proposal& proposal, RandomStream random) {
  const std::size_t count = std::max<std::size_t>(256, 4096 / problem.scenarios.size());
  std::vector<double> variances(problem.scenarios.size());
  parallel_for(variances.size(), [&](std::size_t g) {
    const std::vector<double> parameters = problem.parameters_of(g);
    Eigen::ArrayXd weights(count), likelihoods(count);
    for (std::size_t i = 0; i < count; ++i) {
      const sampling::Point own = proposal.draw(i, count, random.child(g).child(i));
      weights[Index(i)] = 1 / proposal.density_ratio(own);
      likelihoods[Index(i)] = source.draw(parameters, own).likelihood();
    }
    weights /= weights.sum();
    const double mean = (weights * likelihoods).sum();
    variances[g] = static_cast<double>(count) * (mean > 0 ? (weights * (likelihoods / mean - 1)).square().sum() : 1);
  });
  double sum = 0, total = 0;
  for (std::size_t g = 0; g < variances.size(); ++g) {
    sum += problem.scenarios[g].weight * variances[g];
    total += problem.scenarios[g].weight;
  }
  return sum / total;
}

}  // namespace

std::vector<double> PolicyProblem::parameters_of(std::size_t scenario) const {
  return structure == nullptr ? std::vector<double>()
                              : structure::parameters_at(*structure, scenarios[scenario].at).normals;
}

bool PartKind::keeps_variables(std::size_t repair) const {
  const maintenance::Repair& made = problem->repairs[repair];
  return made.inputs && (made.kept.size() > common_parameters || !made.kept_constants.empty());
}

double PolicyProblem::failure_cost(const PartKind& kind) const {
  return (redundancy.is_fleet ? kind.problem : whole)->service.failure_cost.value_or(0);
}

PolicyProblem part_policy_problem(samples::PlanningProblem& problem, const planning::PlanOptions& plan,
                                  const risk::ByPopulation<samples::SampleSet>& sets, maintenance::Schedule schedule,
                                  const Accuracy& accuracy, RandomStream random, Context& context) {
  using Kind = samples::Population::Kind;
  if (schedule.empty()) schedule = {{problem.horizon() / 2, 0}};
  const risk::ByPopulation<sampling::Proposal> designs = risk::designs_of(sets);
  problem = risk::with_checked_evidence(problem, schedule, designs, accuracy, random, context);
  const risk::Verification fitted =
      risk::verify(problem, schedule, designs, {{proposal_error, accuracy.confidence}}, random.child("fit"), context);
  const std::vector<risk::PlanPopulation> populations = risk::plan_populations(problem, {problem, schedule});
  const auto mixture = [&](std::size_t p) {
    return populations[p].to_design(fitted.proposals[p]).mixed_with(designs[p], stage_one_share);
  };

  PartKind kind{.problem = &problem,
                .in_service =
                    [original = samples::Population(problem, Kind::original)](auto, std::span<const double> own) {
                      samples::Sample sample = original.draw({own.begin(), own.end()}, 0, RandomStream(0));
                      return structure::PartInService{.part = std::move(sample.part), .record_weight = sample.factor};
                    },
                .linked = {problem, Kind::linked},
                .proposals = {mixture(0)},
                .samples = single_part_samples,
                .methods = std::vector<std::size_t>(problem.methods.size()),
                .windows = plan.windows};
  std::iota(kind.methods.begin(), kind.methods.end(), 0);
  const std::size_t own = problem.inputs.dimension();
  for (std::size_t r = 0; r < problem.repairs.size(); ++r) {
    const std::size_t redrawn = kind.linked.redrawn_dimension(r);
    sampling::Proposal proposal = sampling::Proposal::normal(0);
    if (problem.repairs[r].inputs) {
      const sampling::Proposal joint =
          problem.is_linked() ? mixture(1 + r) : samples::Population(problem, Kind::linked, r).adopt(mixture(1 + r));
      if (redrawn > 0) proposal = joint.restricted(own, redrawn);
      // What the repair keeps is drawn with the part in service.
      const double share = 0.3 / static_cast<double>(problem.repairs.size());
      if (kind.keeps_variables(r))
        kind.proposals.original = kind.proposals.original.mixed_with(joint.restricted(0, own), share);
    }
    kind.proposals.repairs.push_back(with_unweighted(proposal));
  }
  kind.proposals.original = with_unweighted(kind.proposals.original);

  PolicyProblem result{.whole = &problem, .kinds = {std::move(kind)}, .parts = {0}, .scenarios = {{.weight = 1}}};
  set_grid(plan, result);
  return result;
}

PolicyProblem structure_policy_problem(structure::SampledStructure& structure, const planning::PlanOptions& plan,
                                       structure::StructurePlan schedules, const Accuracy& accuracy,
                                       RandomStream random, Context& context) {
  const structure::StructureProblem& problem = structure.problem;
  for (std::size_t l = 0; l < schedules.size(); ++l) {
    const std::vector<std::size_t>& methods = problem.locations[l].planned_methods;
    if (schedules[l].empty() && !methods.empty()) schedules[l] = {{problem.whole.horizon() / 2, methods[0]}};
  }
  structure::StructureSampler sampler(structure, schedules, accuracy, random.child("fit"), context);
  PolicyProblem result{.whole = &problem.whole,
                       .redundancy = problem.redundancy,
                       .campaign_cost = problem.campaign_cost,
                       .scenarios = {{.weight = 1}}};
  set_grid(plan, result);
  if (problem.parameter_dimension() > 0) {
    sampler.serve_all_parameters(random.child("all parameters"));
    result.structure = &problem;
    result.common = sampler.common();
    result.scenarios = sampler.draw_nodes(scenario_count, random.child("scenarios")).draws;
    std::erase_if(result.scenarios, [](const structure::CommonDraw& draw) { return !(draw.weight > 0); });
    if (result.scenarios.empty()) throw TargetError("no draw of the parameters agrees with the structure's records");
    std::ranges::stable_sort(result.scenarios, {}, &structure::CommonDraw::pof);
  }

  const std::vector<structure::PartGroup>& groups = structure.classes.groups;
  std::size_t part_count = 0, recorded_parts = 0;
  for (const structure::PartGroup& group : groups) {
    part_count += group.count;
    recorded_parts += group.record != nullptr ? group.count : 0;
  }
  std::map<std::pair<std::size_t, std::string>, std::size_t> kinds;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const structure::Location& location = problem.locations[groups[g].location];
    const auto [entry, is_new] = kinds.try_emplace({location.kind, record_key(groups[g])}, result.kinds.size());
    result.parts.insert(result.parts.end(), groups[g].count, entry->second);
    if (!is_new) continue;
    const structure::PartSource source(problem, groups[g]);
    PartKind& kind = result.kinds.emplace_back(
        PartKind{.problem = &location.part,
                 .in_service = [source](auto parameters, auto own) { return source.draw(parameters, own); },
                 .linked = {location.part, samples::Population::Kind::linked},
                 .proposals = sampler.proposals().parts[structure.classes.class_of[g]],
                 .common_parameters = problem.parameter_dimension(),
                 .samples = std::clamp(structure_samples / part_count, least_samples_of_part, 2 * single_part_samples),
                 .methods = location.planned_methods,
                 .windows = location.windows,
                 .inspected_at = last_inspection(groups[g], problem.whole.now),
                 .has_known_crack = has_known_crack(groups[g]),
                 .is_retired = problem.redundancy.is_fleet && source.has_failed()});
    if (groups[g].record != nullptr) {
      const double variance =
          likelihood_variance(result, source, kind.proposals.original, random.child("record").child(g));
      const double needed = variance * static_cast<double>(recorded_parts) / life_weight_variance;
      kind.samples = std::max(kind.samples, static_cast<std::size_t>(std::min(needed, most_samples_for_record)));
    }
    kind.proposals.repairs.resize(location.part.repairs.size());
    for (std::size_t r = 0; r < location.part.repairs.size(); ++r) {
      sampling::Proposal& proposal = kind.proposals.repairs[r];
      if (proposal.dimension() == 0) proposal = sampling::Proposal::normal(source.redrawn_dimension(r));
    }
    result.acts_now |= groups[g].record != nullptr;
  }
  return result;
}

}  // namespace rbmo::policy
