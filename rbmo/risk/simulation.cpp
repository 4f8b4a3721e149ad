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

/// A sum of times that comes within this share of the service of another time is that time, but for rounding.
constexpr double simulated_rounding = 1e-9;

/// The positions in the record of what happened to one location.
struct Record {
  enum : std::size_t {
    failed,
    failed_uninspected,
    inspections,
    repairs,
    cost,
    inspection_cost,
    repair_cost,
    failure_cost,
    left_alone,
    follow_ups,  // From here on, each count is followed by its cost.
    false_calls = follow_ups + 2,
    first_response = false_calls + 2
  };
  std::size_t first_find, first_year, width;
  double first_year_number = 0;  // Counted from 0, for the year in which a new part starts.

  Record(const samples::PlanningProblem& problem, std::size_t scheduled)
      : first_find(response(problem.responses.size())), first_year(first_find + scheduled), width(first_year) {
    if (!problem.service.year) return;
    first_year_number = std::floor(problem.now / *problem.service.year + simulated_rounding);
    const double years = std::ceil(problem.service.life / *problem.service.year - simulated_rounding);
    width += static_cast<std::size_t>(std::max(1.0, years - first_year_number));
  }
  [[nodiscard]] static std::size_t response(std::size_t position) { return first_response + 2 * position; }
};

struct SimulatedPart {
  std::vector<double> scores, inputs;
  std::unique_ptr<damage::Growth> growth;
  double renewed_at = 0;
  double fails_at = infinity;  // If it is never found. Like `renewed_at`, it is counted from now.
};

/// A part in service, with the inspections that it is still due for.
struct SimulatedLocation {
  SimulatedPart part;
  maintenance::Schedule schedule;
  std::size_t next = 0;
  bool has_restarted = false;
};

class Simulator {
 public:
  Simulator(const samples::PlanningProblem& problem, const maintenance::Schedule& plan)
      : problem_(problem), plan_(plan), at_(problem, plan.size()) {
    for (const maintenance::Repair& repair : problem.repairs)
      redraws_.push_back(repair.inputs ? std::optional(Redraw(*repair.inputs, repair.kept)) : std::nullopt);
  }

  /// Returns the location's weight: 0 if it failed before now, and else 1 unless there is evidence.
  double run(RandomStream random, std::vector<double>& record) const {
    std::vector<double> u = random.normals(problem_.inputs.dimension());
    const double weight = problem_.evidence ? problem_.evidence(u) : 1;
    SimulatedLocation location{
        {.scores = problem_.inputs.scores(u), .renewed_at = problem_.repaired_at - problem_.now}};
    SimulatedPart& part = location.part;
    part.inputs = problem_.inputs.values_of_scores(part.scores);
    grow(part, random);
    if (part.renewed_at < 0 && part.fails_at <= 0) return 0;
    record[Record::failed_uninspected] = part.fails_at <= end() ? 1 : 0;

    location.schedule = as_carried_out(plan_, 0, random);
    while (location.next < location.schedule.size() && part.fails_at > location.schedule[location.next].time)
      inspect_and_respond(location, random, record);
    if (part.fails_at <= end()) {
      record[Record::failed] = 1;
      record[Record::failure_cost] = problem_.service.failure_cost.value_or(0) * discount(part.fails_at);
      if (problem_.service.year) record[year_of(part)] = 1;
    }
    record[Record::cost] = record[Record::inspection_cost] + record[Record::repair_cost] + record[Record::failure_cost];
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

  /// The position in the record of the year of the part's failure. One at the very end of a year belongs to it, unless
  /// the part has only just started.
  [[nodiscard]] std::size_t year_of(const SimulatedPart& part) const {
    const double years = (problem_.now + part.fails_at) / *problem_.service.year;
    const double number = part.fails_at == part.renewed_at ? std::floor(years + simulated_rounding)
                                                           : std::ceil(years - simulated_rounding) - 1;
    return std::min(at_.first_year + static_cast<std::size_t>(std::max(0.0, number - at_.first_year_number)),
                    at_.width - 1);
  }

  maintenance::Schedule as_carried_out(maintenance::Schedule planned, double start, RandomStream& random) const {
    if (problem_.time_sd == 0) return planned;
    for (maintenance::Inspection& inspection : planned)
      inspection.time = std::min(end(), std::max(start, inspection.time + problem_.time_sd * random.normal()));
    std::ranges::sort(planned);
    return planned;
  }

  /// The next scheduled inspection, and the follow-ups that come of it.
  void inspect_and_respond(SimulatedLocation& location, RandomStream& random, std::vector<double>& record) const {
    const std::size_t scheduled = location.next++;
    const inspection::Method& method = problem_.methods[location.schedule[scheduled].method];
    const double due = location.next < location.schedule.size() ? location.schedule[location.next].time : end();
    const SimulatedPart& part = location.part;
    std::optional<std::size_t> asked_by;  // The response that this inspection follows up.
    for (double time = location.schedule[scheduled].time;;) {
      if (method.performed < 1 && random.uniform() >= method.performed) return;
      const double paid = method.cost * discount(time);
      record[Record::inspections] += 1;
      record[Record::inspection_cost] += paid;
      if (asked_by) {
        record[Record::follow_ups] += 1;
        record[Record::follow_ups + 1] += paid;
        record[Record::response(*asked_by) + 1] += paid;
      }
      if (problem_.safe_stays_safe && part.fails_at > end()) return;
      const double size = part.growth ? part.growth->size(time - part.renewed_at) : 0;
      if (!part.growth || random.uniform() >= method.pod_for(part.inputs).found(size)) {
        if (method.false_call == 0 || random.uniform() >= method.false_call) return;
        const auto first =
            std::ranges::find_if(problem_.responses, [](const auto& response) { return response.repair.has_value(); });
        record[Record::false_calls] += 1;
        record[Record::false_calls + 1] += repair(location, first->repair.value(), time, random, record);
        return;
      }
      if (!asked_by && !location.has_restarted) record[at_.first_find + scheduled] = 1;

      const double measured = method.sizing.measured(size, method.sizing.sd > 0 && measures() ? random.normal() : 0);
      const auto reached = static_cast<std::size_t>(
          std::ranges::count_if(problem_.responses, [&](const auto& response) { return measured >= response.from; }));
      record[reached == 0 ? Record::left_alone : Record::response(reached - 1)] += 1;
      if (reached == 0) return;
      const maintenance::Response& response = problem_.responses[reached - 1];
      if (response.repair) {
        record[Record::response(reached - 1) + 1] += repair(location, *response.repair, time, random, record);
        return;
      }
      asked_by = reached - 1;
      time += response.follow_up;
      if (time >= due - simulated_rounding * end() || part.fails_at <= time) return;
    }
  }

  [[nodiscard]] bool measures() const { return problem_.responses.back().from > 0; }

  /// Returns the present cost.
  double repair(SimulatedLocation& location, std::size_t position, double time, RandomStream& random,
                std::vector<double>& record) const {
    const maintenance::Repair& made = problem_.repairs[position];
    const SimulatedPart before = std::move(location.part);
    SimulatedPart& part = location.part = {.scores = before.scores, .inputs = before.inputs, .renewed_at = time};
    if (const std::optional<Redraw>& redraw = redraws_[position]) {
      part.scores = redraw->scores(before.scores, random.normals(redraw->dimension()));
      part.inputs = made.inputs.value().values_of_scores(part.scores);
      for (const auto* kept : {&made.kept, &made.kept_constants}) {
        for (const std::size_t input : *kept) part.inputs[input] = before.inputs[input];
      }
      grow(part, random);
    }
    if (problem_.restart) {
      maintenance::Schedule again;
      for (const auto& [from_now, method] : plan_) {
        const double age = problem_.now + from_now;
        if (age > 0 && age < (end() - time) * (1 - simulated_rounding)) again.push_back({time + age, method});
      }
      location.schedule = as_carried_out(std::move(again), time, random);
      location.next = 0;
      location.has_restarted = true;
    }
    const double paid = made.cost * discount(time);
    record[Record::repairs] += 1;
    record[Record::repair_cost] += paid;
    return paid;
  }

  /// Runs the model on a part that has its inputs and the time of its renewal.
  void grow(SimulatedPart& part, RandomStream& random) const {
    part.growth = problem_.model->grow(part.inputs);
    double life = std::max(0.0, part.growth->life());
    if (problem_.service.peak_load && life > 0)
      life = std::min(life, age_at_overload(part, std::min(life, end() - part.renewed_at), random));
    part.fails_at = part.renewed_at + life;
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
  Record at_;
  std::vector<std::optional<Redraw>> redraws_;  // For each repair but the ideal one.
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
      if (record[i] == 0) continue;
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

void add_annual_risks(const samples::PlanningProblem& problem, const Record& at, const WeightedSums& sums,
                      double confidence, RiskMetrics& metrics) {
  // The largest of several noisy figures is too high, so its lower bound must hold for all years at once.
  const double joint_confidence = 1 - (1 - confidence) / static_cast<double>(at.width - at.first_year);
  Estimate worst{0, 0, 0};
  double surviving = 1;
  for (std::size_t i = at.first_year; i < at.width; ++i) {
    const Estimate failed = sums.chance(i, confidence);
    const auto given = [&](double chance) { return surviving > chance ? chance / surviving : chance > 0 ? 1.0 : 0.0; };
    const double end =
        (at.first_year_number + static_cast<double>(i - at.first_year + 1)) * problem.service.year.value();
    const Estimate risk{given(failed.value), given(failed.low), given(failed.high)};
    if (risk.value > worst.value) metrics.worst_year = metrics.years.size();
    metrics.years.push_back({std::min(end, problem.service.life) - problem.now, risk});
    worst = {std::max(worst.value, risk.value), std::max(worst.low, given(sums.chance(i, joint_confidence).low)),
             std::max(worst.high, risk.high)};
    surviving -= failed.value;
  }
  metrics.max_annual_pof = worst;
}

RiskMetrics metrics_of_sums(const samples::PlanningProblem& problem, const Record& at, const WeightedSums& sums,
                            double confidence) {
  const auto amount = [&](std::size_t i) { return sums.amount(i, confidence); };
  // What was never seen is bounded as an event is.
  const auto count = [&](std::size_t i) {
    return sums.first[i] > 0 || at.first_find == at.first_year ? amount(i) : sums.chance(i, confidence);
  };
  RiskMetrics metrics{sums.chance(Record::failed, confidence), sums.chance(Record::failed_uninspected, confidence),
                      count(Record::repairs)};
  if (problem.has_costs()) {
    metrics.cost = {amount(Record::cost), amount(Record::inspection_cost), amount(Record::repair_cost),
                    amount(Record::failure_cost)};
  }
  for (std::size_t i = at.first_find; i < at.first_year; ++i) metrics.finds.push_back(sums.chance(i, confidence));
  if (!problem.repairs_every_find()) {
    const auto work = [&](std::size_t i) { return WorkEstimate{count(i), amount(i + 1)}; };
    metrics.work = {count(Record::inspections), count(Record::left_alone), work(Record::follow_ups),
                    work(Record::false_calls)};
    for (std::size_t r = 0; r < problem.responses.size(); ++r)
      metrics.work->responses.push_back(work(Record::response(r)));
  }
  if (problem.service.year) add_annual_risks(problem, at, sums, confidence, metrics);
  return metrics;
}

}  // namespace

Simulation simulate(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                    const SimulationOptions& options, RandomStream random, Context& context) {
  const Simulator simulator(problem, plan);
  const Record at(problem, plan.size());
  const std::size_t width = at.width, most = options.parts.value_or(options.most_parts);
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
    result.metrics = metrics_of_sums(problem, at, sums, options.accuracy.confidence);
    double error =
        std::max(result.metrics.pof.relative_error(), result.metrics.pof_without_inspection.relative_error());
    if (result.metrics.expected_repairs.value > 0)
      error = std::max(error, result.metrics.expected_repairs.relative_error());
    if (result.metrics.max_annual_pof) error = std::max(error, result.metrics.max_annual_pof->relative_error());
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
