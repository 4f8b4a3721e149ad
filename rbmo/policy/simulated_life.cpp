#include "rbmo/policy/simulated_life.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rbmo/risk/annual_risk.hpp"
#include "rbmo/risk/grid/time_grid.hpp"

namespace rbmo::policy {
namespace {

/// The shares of the lives whose results favour those that are rare, and those of one part's critical samples.
constexpr double rare_result_share = 0.3, critical_result_share = 0.3;

class Life {
 public:
  Life(const PolicyProblem& problem, const LifeStart& start, double weight, double least_chance, RandomStream random,
       Eigen::ArrayXd& record)
      : problem_(problem),
        spares_(problem.redundancy.spares),
        parts_(start.parts),
        weight_(weight),
        least_chance_(least_chance),
        random_(random),
        favours_rare_(random_.uniform() < rare_result_share),
        critical_ratios_(parts_.size(), 1),
        record_(record),
        actions_(parts_.size()),
        results_(parts_.size()),
        failed_(parts_.size()),
        is_retired_(parts_.size()) {
    if (!favours_rare_ && random_.uniform() * (1 - rare_result_share) < critical_result_share)
      critical_part_ = random_.below(parts_.size());
    // A part keeps its own stream, so that two policies meet the same luck as far as they do the same.
    for (std::size_t i = 0; i < parts_.size(); ++i) streams_.push_back(random.child(i));
  }

  /// `failing` gains the first part's failing samples.
  void follow(const Policy& policy, const TimeCells& cells, std::vector<FailingSample>* failing = nullptr) {
    decider_ = policy.start();
    if (problem_.redundancy.is_fleet) retire_failed();
    is_first_failure_ = true;
    record_[LifeRecord::weight] += weight() * standing();
    std::size_t c = 0;
    for (std::size_t step = 0; step < problem_.steps() && weight_ > 0; ++step) {
      discount_ = cells.cells[c].start_discount;
      visited_ = std::nullopt;
      inspect();
      repair();
      if (visited_) {
        record_[LifeRecord::campaigns] += *visited_;
        record_[LifeRecord::campaign_cost] += *visited_ * discount_ * problem_.campaign_cost;
      }
      for (; c < cells.cells.size() && cells.cells[c].step == step && weight_ > 0; ++c) {
        if (failing != nullptr) add_failing(cells.cells[c], *failing);
        pass(cells.cells[c], record_[LifeRecord::first_cell + Index(c)]);
      }
    }
  }

 private:
  /// The ways of drawing results are weighed against each other by the balance heuristic.
  [[nodiscard]] double weight() const {
    return weight_ / (1 + rare_result_share * (rare_ratio_ - 1) + critical_result_share * (critical_ratio_ - 1));
  }

  /// The probability that more parts have failed than there are spares. It is a sum of positive terms.
  [[nodiscard]] double beyond_spares(const std::vector<double>& failed) {
    exactly_.assign(spares_ + 1, 0);
    exactly_[0] = 1;
    double beyond = 0;
    for (const double p : failed) {
      if (p == 0) continue;
      beyond += p * exactly_[spares_];
      for (std::size_t k = spares_; k > 0; --k) exactly_[k] = (1 - p) * exactly_[k] + p * exactly_[k - 1];
      exactly_[0] *= 1 - p;
    }
    return beyond;
  }

  template <class Failed>
  [[nodiscard]] double beyond_spares_if(const Failed& failed) {
    for (std::size_t i = 0; i < parts_.size(); ++i) failed_[i] = is_retired_[i] ? 0 : failed(parts_[i]);
    return beyond_spares(failed_);
  }

  /// Without spares the life is conditioned on survival, whose probability is in its weight.
  [[nodiscard]] double standing() {
    return spares_ == 0 ? 1 : std::max(0.0, 1 - beyond_spares_if(std::mem_fn(&PartParticles::failed)));
  }

  std::size_t draw_result(std::size_t part, const ResultClasses& classes, const PartParticles::Chances& predicted) {
    const std::vector<double>& chances = predicted.actual;
    tilted_ = chances;
    double total = 0;
    for (std::size_t z = 0; z < chances.size(); ++z) {
      const bool is_find = z >= ResultClasses::first_find && z < classes.left_out();
      const double least = least_chance_ / static_cast<double>(is_find ? classes.from.size() : 2);
      if (chances[z] > 0) tilted_[z] = std::max(chances[z], least);
      total += tilted_[z];
    }
    for (double& chance : tilted_) chance /= total;
    const std::vector<double>& drawn_from = favours_rare_            ? tilted_
                                            : part == critical_part_ ? predicted.if_critical
                                                                     : chances;
    std::size_t result = 0;
    double left = streams_[part].uniform();
    for (std::size_t z = 0; z < chances.size() && left > 0; ++z) {
      if (drawn_from[z] > 0) result = z;
      left -= drawn_from[z];
    }
    rare_ratio_ *= tilted_[result] / chances[result];
    critical_ratios_[part] *= predicted.if_critical[result] / chances[result];
    return result;
  }

  void inspect() {
    decider_->decide(actions_);
    found_failed_.clear();
    if (std::ranges::any_of(actions_, &Action::inspects)) {
      double inspections = 0, cost = 0;
      for (std::size_t i = 0; i < parts_.size(); ++i) {
        if (!actions_[i].inspects()) continue;
        const PartKind& kind = problem_.kinds[problem_.parts[i]];
        const ResultClasses& classes = kind.results[actions_[i].which];
        parts_[i].observe(results_[i] = draw_result(i, classes, parts_[i].predict(actions_[i].which)));
        if (results_[i] == classes.failed()) found_failed_.push_back(i);
        if (results_[i] == classes.left_out()) continue;
        inspections += 1;
        cost += kind.method(actions_[i].which).cost;
      }
      critical_ratio_ =
          std::accumulate(critical_ratios_.begin(), critical_ratios_.end(), 0.0) / static_cast<double>(parts_.size());
      const double paid = weight() * standing();
      record_[LifeRecord::inspections] += paid * inspections;
      record_[LifeRecord::inspection_cost] += paid * discount_ * cost;
      if (inspections > 0) visited_ = paid;
    }
    decider_->observe(actions_, results_);
  }

  void repair() {
    decider_->decide(actions_);
    for (const std::size_t i : found_failed_) {
      const auto& responses = problem_.kinds[problem_.parts[i]].problem->responses;
      const auto last = std::find_if(responses.rbegin(), responses.rend(), [](const auto& one) { return one.repair; });
      actions_[i] = {Action::Kind::repair, last->repair.value()};
    }
    decider_->observe(actions_, results_);
    if (std::ranges::none_of(actions_, &Action::repairs)) return;
    const double paid = weight() * standing();
    if (!visited_) visited_ = paid;
    if (spares_ > 0) settle_earlier_failure();
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      if (!actions_[i].repairs()) continue;
      record_[LifeRecord::repairs] += paid;
      record_[LifeRecord::repair_cost] +=
          paid * discount_ * problem_.kinds[problem_.parts[i]].problem->repairs[actions_[i].which].cost;
      parts_[i].repair(actions_[i].which, streams_[i]);
    }
  }

  bool draw_failure(std::size_t part) {
    const bool has_failed = random_.uniform() < parts_[part].failed();
    parts_[part].reveal(has_failed);
    return has_failed;
  }

  /// While failures only accumulate, the structure stands exactly if it has spares left. A repair of a failed part
  /// breaks that, so the state of every part is then drawn, and the life ends if the structure has failed.
  void settle_earlier_failure() {
    bool repairs_failure = false;
    for (std::size_t i = 0; i < parts_.size(); ++i) repairs_failure |= actions_[i].repairs() && draw_failure(i);
    std::size_t failures = 0;
    for (std::size_t i = 0; repairs_failure && i < parts_.size(); ++i) failures += draw_failure(i) ? 1 : 0;
    if (failures > spares_) weight_ = 0;
  }

  void retire_failed() {
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      if (is_retired_[i] || parts_[i].failed() == 0 || !draw_failure(i)) continue;
      is_retired_[i] = true;
      is_first_failure_ = false;
      decider_->retire(i);
    }
  }

  void add_failing(const TimeCells::Cell& cell, std::vector<FailingSample>& failing) const {
    for (const FailingSample& sample : parts_[0].failing_by(cell.end))
      failing.push_back({sample.origin, weight() * sample.weight, cell.year});
  }

  void pass(const TimeCells::Cell& cell, double& failing) {
    if (std::ranges::none_of(parts_, [&](const PartParticles& part) { return part.may_fail_by(cell.end); })) {
      for (PartParticles& part : parts_) part.advance_to(cell.end);
      return;
    }
    // A failure is discounted by its own time. The cell's end gives the least that it costs, and a time at which the
    // discount factor is uniform within the cell gives the rest, without bias.
    const samples::PlanningProblem& whole = *problem_.whole;
    const double first = cell.start_discount, last = cell.end_discount;
    const double within =
        first == last ? cell.start
                      : -std::log(std::lerp(first, last, random_.uniform())) / std::log1p(whole.service.discount_rate);
    const double before = spares_ == 0 ? 0 : beyond_spares_if(std::mem_fn(&PartParticles::failed));
    const double early = beyond_spares_if([&](const PartParticles& part) { return part.failed_by(within); });
    double cost = (first - last) * failure_cost(early - before);
    for (PartParticles& part : parts_) part.advance_to(cell.end);
    const double probability = std::max(0.0, beyond_spares_if(std::mem_fn(&PartParticles::failed)) - before);
    cost += last * failure_cost(probability);
    record_[LifeRecord::failure_cost] += weight() * cost;
    if (is_first_failure_) failing += weight() * probability;

    if (problem_.redundancy.is_fleet) return retire_failed();
    for (std::size_t i = 0; spares_ == 0 && i < parts_.size() && weight_ > 0; ++i) {
      weight_ *= 1 - parts_[i].failed();
      if (weight_ > 0) parts_[i].reveal(false);
    }
  }

  /// Of the structure's failure with this probability; in a fleet, of each member's with that in `failed_`.
  [[nodiscard]] double failure_cost(double probability) const {
    if (!problem_.redundancy.is_fleet) return std::max(0.0, probability) * problem_.failure_cost(problem_.kinds[0]);
    double cost = 0;
    for (std::size_t i = 0; i < parts_.size(); ++i)
      cost += failed_[i] * problem_.failure_cost(problem_.kinds[problem_.parts[i]]);
    return cost;
  }

  const PolicyProblem& problem_;
  std::size_t spares_;
  std::vector<PartParticles> parts_;
  double weight_, least_chance_;
  RandomStream random_;
  bool favours_rare_;
  std::optional<std::size_t> critical_part_;
  // The probability of the results so far under each way of drawing them, over their true one.
  std::vector<double> critical_ratios_;
  double rare_ratio_ = 1, critical_ratio_ = 1;
  Eigen::ArrayXd& record_;
  std::unique_ptr<Decider> decider_;
  std::vector<RandomStream> streams_;
  std::vector<Action> actions_;
  std::vector<std::size_t> results_, found_failed_;
  std::vector<double> failed_, exactly_, tilted_;
  std::vector<bool> is_retired_;
  bool is_first_failure_ = true;
  double discount_ = 1;
  std::optional<double> visited_;  // The weight with which the present time has a campaign.
};

}  // namespace

TimeCells::TimeCells(const PolicyProblem& problem) : year_ends(risk::year_ends(*problem.whole)) {
  const double slack = risk::TimeGrid::rounding_slack * problem.step;
  std::size_t year = 0;
  for (std::size_t step = 0; step < problem.steps(); ++step) {
    double start = problem.times[step];
    const double end = problem.times[step + 1];
    for (; year + 1 < year_ends.size() && year_ends[year] < end - slack; ++year) {
      if (year_ends[year] <= start + slack) continue;
      cells.push_back({start, year_ends[year], step, year});
      start = year_ends[year];
    }
    cells.push_back({start, end, step, year});
  }
  for (Cell& cell : cells) {
    cell.start_discount = problem.whole->discount(cell.start);
    cell.end_discount = problem.whole->discount(cell.end);
  }
}

LifeStart::LifeStart(const PolicyProblem& problem, std::size_t stratum, std::size_t strata, RandomStream random) {
  structure::Parameters parameters;
  if (problem.common) {
    const sampling::Point at = problem.common->draw(stratum, strata, random.child("common"));
    parameters = structure::parameters_at(*problem.structure, at);
    log_weight = parameters.log_weight - std::log(problem.common->proposal().density_ratio(at));
  }
  parts.reserve(problem.parts.size());
  for (std::size_t i = 0; i < problem.parts.size() && log_weight > -infinity; ++i) {
    RandomStream own = random.child(i);
    parts.emplace_back(problem.kinds[problem.parts[i]], parameters.normals, own, log_weight);
  }
}

double LifeStart::weight(double log_scale) const {
  constexpr double greatest_log_weight = 300;
  return std::exp(std::min(log_weight - log_scale, greatest_log_weight));
}

void simulate_life(const PolicyProblem& problem, const TimeCells& cells, const Policy& policy, const LifeStart& start,
                   double weight, double least_chance, RandomStream random, Eigen::ArrayXd& record) {
  if (weight > 0) Life(problem, start, weight, least_chance, random, record).follow(policy, cells);
}

std::vector<FailingSample> failing_samples(const PolicyProblem& problem, const TimeCells& cells, const Policy& policy,
                                           const LifeStart& start, RandomStream random) {
  constexpr double least_chance = 0.1;
  std::vector<FailingSample> failing;
  Eigen::ArrayXd record = Eigen::ArrayXd::Zero(cells.record_size());
  const double weight = start.weight();
  if (weight > 0) Life(problem, start, weight, least_chance, random, record).follow(policy, cells, &failing);
  return failing;
}

}  // namespace rbmo::policy
