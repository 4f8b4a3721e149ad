#include "rbmo/risk/simulation.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::risk {
namespace {

/// A round has at least so many parts, which takes a fraction of a second.
constexpr std::size_t least_round_parts = 50'000;
/// Each round adds this share of the parts so far. A count of few failures is too noisy to size a larger step by.
constexpr double round_growth = 0.25;
/// A round is summed in this many fixed parts, so that the digits do not depend on the threads.
constexpr std::size_t simulation_chunks = 256;

/// The positions in the record of what happened to one location. The finds at each inspection come last.
enum : std::size_t {
  failed,
  failed_uninspected,
  repairs,
  cost,
  inspection_cost,
  repair_cost,
  failure_cost,
  first_find
};

struct SimulatedPart {
  std::vector<double> scores, inputs;
  std::unique_ptr<damage::Growth> growth;
  double renewed_at = 0;
  double fails_at = infinity;  // If it is never found. Like `renewed_at`, it is counted from now.
};

class Simulator {
 public:
  Simulator(const samples::PlanningProblem& problem, const maintenance::Schedule& plan)
      : problem_(problem), plan_(plan) {
    if (problem.repair.inputs) redraw_.emplace(*problem.repair.inputs, problem.repair.kept);
  }

  /// Returns the location's weight: 0 if it failed before now, and else 1 unless there is evidence.
  double run(RandomStream random, std::vector<double>& record) const {
    std::vector<double> u = random.normals(problem_.inputs.dimension());
    const double weight = problem_.evidence ? problem_.evidence(u) : 1;
    SimulatedPart part = make_part(problem_.inputs, problem_.inputs.scores(u), -problem_.now, random);
    if (problem_.now > 0 && part.fails_at <= 0) return 0;
    record[failed_uninspected] = part.fails_at <= end() ? 1 : 0;

    for (std::size_t i = 0; i < plan_.size() && part.fails_at > plan_[i].time; ++i) {
      const auto [time, number] = plan_[i];
      const inspection::Method& method = problem_.methods[number];
      record[inspection_cost] += method.cost * discount(time);
      if (!part.growth || (problem_.safe_stays_safe && part.fails_at > end())) continue;
      if (random.uniform() >= method.pod_for(part.inputs).found(part.growth->size(time - part.renewed_at))) continue;
      record[repairs] += record[first_find + i] = 1;
      record[repair_cost] += problem_.repair.cost * discount(time);
      part = !redraw_ ? SimulatedPart()
                      : make_part(*problem_.repair.inputs,
                                  redraw_->scores(part.scores, random.normals(redraw_->dimension())), time, random);
    }
    if (part.fails_at <= end()) {
      record[failed] = 1;
      record[failure_cost] = problem_.service.failure_cost.value_or(0) * discount(part.fails_at);
    }
    record[cost] = record[inspection_cost] + record[repair_cost] + record[failure_cost];
    return weight;
  }

 private:
  /// A life is searched for overloads in this many stretches, within each of which the strength changes little.
  static constexpr double stretches = 16;
  /// The strength may dip by this factor between the three ages of a stretch at which it is read.
  static constexpr double strength_dip = 0.98;
  /// A peak load with a chance below e^-60, or 1e-26, in a flight adds nothing to any risk that is resolved.
  static constexpr double least_log_chance = -60;
  /// Without `service.flight` the peak load is a constant, and the service is cut into this many steps instead.
  static constexpr double default_flights = 1e4;

  [[nodiscard]] double end() const { return problem_.service.life - problem_.now; }
  [[nodiscard]] double discount(double time) const { return std::pow(1 + problem_.service.discount_rate, -time); }

  SimulatedPart make_part(const Joint& joint, std::vector<double> scores, double renewed_at,
                          RandomStream& random) const {
    SimulatedPart part{.scores = std::move(scores), .renewed_at = renewed_at};
    part.inputs = joint.values_of_scores(part.scores);
    part.growth = problem_.model->grow(part.inputs);
    double life = std::max(0.0, part.growth->life());
    if (problem_.service.peak_load && life > 0)
      life = std::min(life, age_at_overload(part, std::min(life, end() - renewed_at), random));
    part.fails_at = renewed_at + life;
    return part;
  }

  /// The age at which a peak load first breaks the part, before `last`. It draws only the flights whose peak passes
  /// the least strength of a stretch of time, at their geometric gaps, and then the peak of each.
  double age_at_overload(const SimulatedPart& part, double last, RandomStream& random) const {
    const Distribution peak = problem_.service.peak_load->at(part.inputs);
    const double flight = problem_.service.flight.value_or(problem_.service.life / default_flights);
    const auto strength = [&](double n) {
      return part.growth->strength(std::min((n + 0.5) * flight, last * (1 - 1e-9)));
    };
    const double flights = std::round(last / flight), stretch = std::ceil(flights / stretches);
    for (double first = 0; first < flights; first += stretch) {
      const double stop = std::min(flights, first + stretch);
      const double least = strength_dip * std::min({strength(first), strength((first + stop) / 2), strength(stop - 1)});
      const double log_stays_below = peak.log_cdf(least), log_passes = peak.log_survival(least);
      if (log_passes < least_log_chance) continue;
      for (double n = first - 1; (n += 1 + std::floor(std::log(random.uniform()) / log_stays_below)) < stop;) {
        const double load = peak.from_normal(-normal_quantile_of_log(log_passes + std::log(random.uniform())));
        if (load >= strength(n)) return (n + 0.5) * flight;
      }
    }
    return infinity;
  }

  const samples::PlanningProblem& problem_;
  const maintenance::Schedule& plan_;
  std::optional<Redraw> redraw_;
};

/// The sums that give a weighted mean and its standard error.
struct WeightedSums {
  double weights = 0, squared_weights = 0;
  std::vector<double> first, cross, second;  // Of w x, w^2 x and w^2 x^2.
  explicit WeightedSums(std::size_t width) : first(width), cross(width), second(width) {}

  void add(double weight, const std::vector<double>& record) {
    weights += weight;
    squared_weights += weight * weight;
    for (std::size_t i = 0; i < record.size(); ++i) {
      first[i] += weight * record[i];
      cross[i] += weight * weight * record[i];
      second[i] += weight * weight * record[i] * record[i];
    }
  }
  void add(const WeightedSums& other) {
    weights += other.weights;
    squared_weights += other.squared_weights;
    for (std::size_t i = 0; i < first.size(); ++i) {
      first[i] += other.first[i];
      cross[i] += other.cross[i];
      second[i] += other.second[i];
    }
  }
  [[nodiscard]] double variance(std::size_t i) const {
    const double mean = first[i] / weights;
    return std::max(0.0, second[i] - 2 * mean * cross[i] + mean * mean * squared_weights) / (weights * weights);
  }
  [[nodiscard]] Estimate amount(std::size_t i, double confidence) const {
    return positive_estimate(first[i] / weights, std::sqrt(variance(i)), coverage_factor(confidence));
  }
  /// Clopper and Pearson's interval, for the count of unweighted parts that would have the same variance.
  [[nodiscard]] Estimate chance(std::size_t i, double confidence) const {
    const double p = std::min(1.0, first[i] / weights);
    const double count =
        p > 0 && p < 1 && variance(i) > 0 ? p * (1 - p) / variance(i) : weights * weights / squared_weights;
    return binomial_estimate(p * count, count, confidence);
  }
};

RiskMetrics metrics_of_sums(const samples::PlanningProblem& problem, const WeightedSums& sums, double confidence) {
  RiskMetrics metrics{sums.chance(failed, confidence), sums.chance(failed_uninspected, confidence),
                      sums.amount(repairs, confidence)};
  if (problem.has_costs()) {
    metrics.cost = {sums.amount(cost, confidence), sums.amount(inspection_cost, confidence),
                    sums.amount(repair_cost, confidence), sums.amount(failure_cost, confidence)};
  }
  for (std::size_t i = first_find; i < sums.first.size(); ++i) metrics.finds.push_back(sums.chance(i, confidence));
  if (metrics.expected_repairs.value == 0 && !metrics.finds.empty()) metrics.expected_repairs = metrics.finds.front();
  return metrics;
}

}  // namespace

Simulation simulate(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                    const SimulationOptions& options, RandomStream random, Context& context) {
  const Simulator simulator(problem, plan);
  const std::size_t width = first_find + plan.size(), most = options.parts.value_or(options.most_parts);
  WeightedSums sums(width);
  Simulation result;
  const auto draw = [&](std::size_t first, std::size_t count) {
    std::vector<WeightedSums> partial(simulation_chunks, WeightedSums(width));
    parallel_for(simulation_chunks, [&](std::size_t chunk) {
      std::vector<double> record;
      WeightedSums own(width);
      for (std::size_t i = chunk; i < count; i += simulation_chunks) {
        throw_if_cancelled();
        record.assign(width, 0);
        const double weight = simulator.run(random.child(first + i), record);
        own.add(weight, record);
      }
      partial[chunk] = std::move(own);
    });
    for (const WeightedSums& part : partial) sums.add(part);
  };
  const auto check = [&](std::size_t parts) {
    if (!(sums.weights > 0)) throw TargetError("no simulated part survives until plan.now");
    result.parts = parts;
    result.metrics = metrics_of_sums(problem, sums, options.accuracy.confidence);
    double error =
        std::max(result.metrics.pof.relative_error(), result.metrics.pof_without_inspection.relative_error());
    if (result.metrics.expected_repairs.value > 0)
      error = std::max(error, result.metrics.expected_repairs.relative_error());
    const double ratio = error / options.accuracy.error, spent = static_cast<double>(parts) / static_cast<double>(most);
    result.converged = ratio <= 1;
    context.progress("simulating", options.parts ? spent : std::max(spent, std::pow(ratio, -2)));
    return sampling::ErrorCheck{.ratio = ratio, .reliable = !options.parts};  // A stated count is drawn in full.
  };
  sampling::until_accurate({.first_round = least_round_parts,
                            .most_samples = most,
                            .least_growth = round_growth,
                            .most_growth = round_growth,
                            .least_round = least_round_parts,
                            .room = options.room},
                           draw, check);
  return result;
}

}  // namespace rbmo::risk
