#include "rbmo/risk/simulation.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::risk {
namespace {

/// What happened to one location, as a list that can be summed.
enum : std::size_t { failed, failed_unattended, repairs, cost, inspection_cost, repair_cost, failure_cost, first_find };

struct Flaw {
  std::vector<double> scores, inputs;
  std::unique_ptr<damage::Growth> growth;
  double born = 0;
  double fails_at = infinity;  // If it is never found. Like `born`, it is counted from now.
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
    Flaw flaw = make_flaw(problem_.inputs, problem_.inputs.scores(u), -problem_.now, random);
    if (problem_.now > 0 && flaw.fails_at <= 0) return 0;
    record[failed_unattended] = flaw.fails_at <= end() ? 1 : 0;

    for (std::size_t i = 0; i < plan_.size() && flaw.fails_at > plan_[i].time; ++i) {
      const auto [time, number] = plan_[i];
      const inspection::Method& method = problem_.methods[number];
      record[inspection_cost] += method.cost * worth(time);
      if (!flaw.growth || (problem_.safe_stays_safe && flaw.fails_at > end())) continue;
      if (random.uniform() >= method.pod_for(flaw.inputs).found(flaw.growth->size(time - flaw.born))) continue;
      record[repairs] += record[first_find + i] = 1;
      record[repair_cost] += problem_.repair.cost * worth(time);
      flaw = !redraw_ ? Flaw()
                      : make_flaw(*problem_.repair.inputs,
                                  redraw_->scores(flaw.scores, random.normals(redraw_->dimension())), time, random);
    }
    if (flaw.fails_at <= end()) {
      record[failed] = 1;
      record[failure_cost] = problem_.service.failure_cost.value_or(0) * worth(flaw.fails_at);
    }
    record[cost] = record[inspection_cost] + record[repair_cost] + record[failure_cost];
    return weight;
  }

 private:
  [[nodiscard]] double end() const { return problem_.service.life - problem_.now; }
  [[nodiscard]] double worth(double time) const { return std::pow(1 + problem_.service.discount_rate, -time); }

  Flaw make_flaw(const Joint& joint, std::vector<double> scores, double born, RandomStream& random) const {
    Flaw flaw{.scores = std::move(scores), .born = born};
    flaw.inputs = joint.values_of_scores(flaw.scores);
    flaw.growth = problem_.model->grow(flaw.inputs);
    double life = std::max(0.0, flaw.growth->life());
    if (problem_.service.peak_load && life > 0)
      life = std::min(life, age_at_overload(flaw, std::min(life, end() - born), random));
    flaw.fails_at = born + life;
    return flaw;
  }

  /// The age at which a peak load first breaks the part, before `last`. It draws only the flights whose peak passes
  /// the least strength of a stretch of time, at their geometric gaps, and then the peak of each.
  double age_at_overload(const Flaw& flaw, double last, RandomStream& random) const {
    const Distribution peak = problem_.service.peak_load->at(flaw.inputs);
    const double flight = problem_.service.flight.value_or(problem_.service.life / 1e4);
    const auto strength = [&](double n) {
      return flaw.growth->strength(std::min((n + 0.5) * flight, last * (1 - 1e-9)));
    };
    const double flights = std::round(last / flight), stretch = std::ceil(flights / 16);
    for (double first = 0; first < flights; first += stretch) {
      const double stop = std::min(flights, first + stretch);
      // The margin allows for a strength that dips between the three looks.
      const double least = 0.98 * std::min({strength(first), strength((first + stop) / 2), strength(stop - 1)});
      const double log_stays_below = peak.log_cdf(least), log_passes = peak.log_survival(least);
      if (log_passes < -60) continue;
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
struct Sums {
  double weights = 0, squared_weights = 0;
  std::vector<double> first, cross, second;  // Of w x, w^2 x and w^2 x^2.
  explicit Sums(std::size_t width) : first(width), cross(width), second(width) {}

  void add(double weight, const std::vector<double>& record) {
    weights += weight;
    squared_weights += weight * weight;
    for (std::size_t i = 0; i < record.size(); ++i) {
      first[i] += weight * record[i];
      cross[i] += weight * weight * record[i];
      second[i] += weight * weight * record[i] * record[i];
    }
  }
  void add(const Sums& other) {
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

RiskMetrics figures_of(const samples::PlanningProblem& problem, const Sums& sums, double confidence) {
  RiskMetrics metrics{sums.chance(failed, confidence), sums.chance(failed_unattended, confidence),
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
  constexpr std::size_t chunks = 256;
  const Simulator simulator(problem, plan);
  const std::size_t width = first_find + plan.size(), most = options.parts.value_or(options.most_parts);
  Sums sums(width);
  Simulation result;
  while (result.parts < most && (options.parts || !result.converged)) {
    const std::size_t count = std::min(
        {most - result.parts, std::max<std::size_t>(50'000, result.parts / 4), options.room ? options.room() : most});
    if (count == 0) break;
    std::vector<Sums> partial(chunks, Sums(width));
    parallel_for(chunks, [&](std::size_t chunk) {
      std::vector<double> record;
      Sums own(width);
      for (std::size_t i = chunk; i < count; i += chunks) {
        throw_if_cancelled();
        record.assign(width, 0);
        const double weight = simulator.run(random.child(result.parts + i), record);
        own.add(weight, record);
      }
      partial[chunk] = std::move(own);
    });
    for (const Sums& part : partial) sums.add(part);
    result.parts += count;
    if (!(sums.weights > 0)) throw TargetError("no simulated part survives until plan.now");

    result.metrics = figures_of(problem, sums, options.accuracy.confidence);
    double error =
        std::max(result.metrics.pof.relative_error(), result.metrics.pof_without_inspection.relative_error());
    if (result.metrics.expected_repairs.value > 0)
      error = std::max(error, result.metrics.expected_repairs.relative_error());
    result.converged = error <= options.accuracy.error;
    const double spent = static_cast<double>(result.parts) / static_cast<double>(most);
    context.progress("simulating",
                     options.parts ? spent : std::max(spent, std::pow(options.accuracy.error / error, 2)));
  }
  return result;
}

}  // namespace rbmo::risk
