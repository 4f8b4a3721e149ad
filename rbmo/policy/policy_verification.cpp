#include "rbmo/policy/policy_verification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "rbmo/policy/policy_proposals.hpp"
#include "rbmo/risk/annual_risk.hpp"
#include "rbmo/risk/verification.hpp"
#include "sampling/asis.hpp"
#include "sampling/jackknife.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::policy {
namespace {

constexpr std::size_t life_batches = sampling::batch_count;
constexpr std::size_t pilot_lives = 64;
/// A tilted life has about this many results that only the tilt brings about.
constexpr double tilted_results = 0.7, greatest_least_chance = 0.25;

// Lives are counted in parts, since a structure's life is as dear as all of theirs, and its figures as much steadier.
constexpr double first_single_lives = 16384, first_part_lives = 8192, most_single_lives = 8e6,
                 most_structure_part_lives = 2e6;
constexpr double least_first_lives = 1024, least_most_lives = 4096;
/// Rounds go past the target. Stopping at the first interval that happens to be narrow enough would favour luck.
constexpr double life_margin = 1.3;

/// The positions in a policy's list of figures. Those before `first_cell` are as in a `LifeRecord`.
struct FigureIndex {
  static constexpr std::size_t total = LifeRecord::weight, first_cell = LifeRecord::first_cell;
};

class Verifier {
 public:
  Verifier(const PolicyProblem& problem, const std::vector<const Policy*>& policies,
           const PolicyVerificationOptions& options, RandomStream random)
      : problem_(problem),
        policies_(policies),
        options_(options),
        random_(random),
        cells_(problem),
        width_(cells_.record_size()),
        batches_(life_batches, Sums(policies.size(), Eigen::ArrayXd::Zero(width_))) {
    run_pilot();
  }

  PolicyVerification run(Context& context) {
    const auto parts = static_cast<double>(problem_.parts.size());
    const double most = parts == 1 ? most_single_lives : std::max(least_most_lives, most_structure_part_lives / parts);
    const sampling::RoundOptions rounds{
        .first_round = options_.lives.value_or(sampling::whole_batches(
            parts == 1 ? first_single_lives : std::max(least_first_lives, first_part_lives / parts))),
        .most_samples = options_.lives.value_or(sampling::whole_batches(most)),
        .margin = life_margin,
        .most_growth = 7,
        .batch = life_batches};
    PolicyVerification result;
    const auto check = [&](std::size_t lives) {
      result = {estimates(), lives};
      double ratio = 0;
      for (std::size_t k = 0; k < policies_.size(); ++k) {
        for (const auto& target : targets(result.metrics[k], k)) ratio = std::max(ratio, error_ratio(target.second));
      }
      if (!options_.lives)
        context.progress("verifying the policy on fresh samples", std::pow(std::max(1.0, ratio), -2));
      constexpr double rough_ratio = 2.5;
      const bool is_rejected =
          options_.is_rejected && ratio < rough_ratio && std::ranges::any_of(result.metrics, options_.is_rejected);
      return sampling::ErrorCheck{is_rejected ? 0 : ratio};
    };
    sampling::until_accurate(
        rounds, [&](std::size_t first, std::size_t count) { draw(first, count); }, check);

    std::vector<std::string> missed;
    const double posterior_error = coverage_factor(options_.accuracy.confidence) * problem_.whole->evidence_error;
    for (std::size_t k = 0; k < policies_.size(); ++k) {
      risk::widen(result.metrics[k], posterior_error);
      for (const auto& [name, estimate] : targets(result.metrics[k], k)) {
        if (estimate.high <= samples::least_risk || estimate.relative_error() <= options_.accuracy.error) continue;
        missed.push_back(
            fmt::format("{} is {:.4g} ({:.4g} to {:.4g})", name, estimate.value, estimate.low, estimate.high));
      }
      if (!missed.empty()) break;
    }
    if (!missed.empty()) {
      result.shortfall = fmt::format("accuracy.error = {} was not met in {} simulated lives: {}",
                                     options_.accuracy.error, result.lives, list_words(missed, "and"));
    }
    return result;
  }

 private:
  using Sums = std::vector<Eigen::ArrayXd>;  // A record for each policy.

  [[nodiscard]] std::shared_ptr<const LifeStart> start_of(std::size_t life, std::size_t stratum, std::size_t strata,
                                                          RandomStream random) const {
    const auto draw = [&] { return LifeStart(problem_, stratum, strata, random); };
    return options_.kept != nullptr ? options_.kept->at(life, draw) : std::make_shared<LifeStart>(draw());
  }

  /// It finds the scale of the weights, and how many results a life has. None of its lives is counted.
  void run_pilot() {
    std::vector<double> log_weights(pilot_lives), inspections(pilot_lives);
    parallel_for(pilot_lives, [&](std::size_t i) {
      const RandomStream own = random_.child("pilot").child(i);
      const std::shared_ptr<const LifeStart> drawn = start_of(i, i, pilot_lives, own);
      const LifeStart& start = *drawn;
      Eigen::ArrayXd record = Eigen::ArrayXd::Zero(width_);
      log_weights[i] = start.log_weight;
      simulate_life(problem_, cells_, *policies_[0], start, start.log_weight > -infinity ? 1 : 0, 0,
                    own.child("results"), record);
      inspections[i] = record[LifeRecord::inspections];
    });
    if (const double largest = std::ranges::max(log_weights); std::isfinite(largest)) log_scale_ = largest;
    double mean = 0;
    for (const double count : inspections) mean += count / pilot_lives;
    least_chance_ = std::min(greatest_least_chance, tilted_results / std::max(1.0, mean));
  }

  /// Each batch of a round is a stratified sample of the common parameters.
  void draw(std::size_t first, std::size_t count) {
    const std::size_t each = count / life_batches;
    parallel_for(life_batches, [&](std::size_t batch) {
      for (std::size_t stratum = 0; stratum < each; ++stratum) {
        throw_if_cancelled();
        const RandomStream own = random_.child(first + batch * each + stratum);
        const std::shared_ptr<const LifeStart> start =
            start_of(pilot_lives + first + batch * each + stratum, stratum, each, own);
        const double weight = start->weight(log_scale_);
        for (std::size_t k = 0; k < policies_.size(); ++k)
          simulate_life(problem_, cells_, *policies_[k], *start, weight, least_chance_, own.child("results"),
                        batches_[batch][k]);
      }
    });
  }

  /// The means of a record, with the total cost in place of the weight, the cells' risks summed up to each, and then
  /// each year's risk and the extra cost.
  [[nodiscard]] std::vector<double> figures(const Sums& sums, std::size_t k) const {
    const auto total_cost = [](const Eigen::ArrayXd& record) {
      return record.segment(LifeRecord::inspection_cost, 4).sum() / record[LifeRecord::weight];
    };
    const Eigen::ArrayXd means = sums[k] / sums[k][LifeRecord::weight];
    std::vector<double> list(means.begin(), means.end()), in_year(cells_.year_ends.size());
    list[FigureIndex::total] = total_cost(sums[k]);
    for (std::size_t c = 0; c < cells_.cells.size(); ++c) {
      if (!in_year.empty()) in_year[cells_.cells[c].year] += list[FigureIndex::first_cell + c];
      if (c > 0) list[FigureIndex::first_cell + c] += list[FigureIndex::first_cell + c - 1];
    }
    for (const double risk : risk::annual_risks(in_year)) list.push_back(risk);
    list.push_back(total_cost(sums[k]) - total_cost(sums[0]));
    return list;
  }

  [[nodiscard]] std::vector<PolicyMetrics> estimates() const {
    const auto sum_without = [&](std::size_t left_out) {
      Sums sums(policies_.size(), Eigen::ArrayXd::Zero(width_));
      for (std::size_t b = 0; b < life_batches; ++b) {
        for (std::size_t k = 0; k < sums.size() && b != left_out; ++k) sums[k] += batches_[b][k];
      }
      if (!(sums[0][LifeRecord::weight] > 0))
        throw TargetError("too few simulated lives agree with what is known of the past");
      return sums;
    };
    const Sums all = sum_without(life_batches);
    std::vector<std::vector<std::vector<double>>> left_out(policies_.size());
    for (std::size_t b = 0; b < life_batches; ++b) {
      const Sums others = sum_without(b);
      for (std::size_t k = 0; k < all.size(); ++k) left_out[k].push_back(figures(others, k));
    }
    std::vector<PolicyMetrics> metrics;
    for (std::size_t k = 0; k < all.size(); ++k) {
      metrics.push_back(metrics_of(figures(all, k), sampling::jackknife(left_out[k])));
      for (const std::vector<double>& list : left_out[k]) metrics[k].left_out_costs.push_back(list[FigureIndex::total]);
    }
    return metrics;
  }

  [[nodiscard]] PolicyMetrics metrics_of(const std::vector<double>& values,
                                         const std::vector<double>& variances) const {
    const double confidence = options_.accuracy.confidence, factor = coverage_factor(confidence, life_batches - 1);
    const auto estimate = [&](std::size_t i, double ceiling = infinity) {
      return positive_estimate(values[i], std::sqrt(variances[i]), factor, ceiling);
    };
    PolicyMetrics metrics;
    metrics.cost = {estimate(FigureIndex::total), estimate(LifeRecord::inspection_cost),
                    estimate(LifeRecord::repair_cost), estimate(LifeRecord::failure_cost)};
    metrics.campaign_cost = estimate(LifeRecord::campaign_cost);
    metrics.inspections = estimate(LifeRecord::inspections);
    metrics.expected_repairs = estimate(LifeRecord::repairs);
    metrics.campaigns = estimate(LifeRecord::campaigns);
    const double reach = factor * std::sqrt(variances.back());
    metrics.extra_cost = {values.back(), values.back() - reach, values.back() + reach};

    // Where no sample has failed yet, the risk is still no more than that of a later time.
    const std::size_t cells = cells_.cells.size();
    std::vector<Estimate> by_cell(cells);
    for (std::size_t c = cells; c-- > 0;) {
      by_cell[c] = samples::within_resolution(estimate(FigureIndex::first_cell + c, 1));
      if (c + 1 < cells && (by_cell[c].value == 0 || by_cell[c].high > by_cell[c + 1].high))
        by_cell[c].high = by_cell[c + 1].high;
    }
    for (std::size_t c = 0; c < cells; ++c) metrics.over_time.push_back({cells_.cells[c].end, by_cell[c], {0, 0, 0}});
    metrics.pof = by_cell.back();
    metrics.pof_without_inspection = {0, 0, 0};

    const std::size_t years = cells_.year_ends.size();
    if (years == 0) return metrics;
    // The largest of several noisy figures is too high, so its lower bound must hold for all years at once.
    const double joint_factor = coverage_factor(1 - (1 - confidence) / static_cast<double>(years), life_batches - 1);
    Estimate worst{0, 0, 0};
    for (std::size_t y = 0; y < years; ++y) {
      const std::size_t i = FigureIndex::first_cell + cells + y;
      const Estimate risk = samples::within_resolution(estimate(i, 1));
      if (risk.value > worst.value) metrics.worst_year = y;
      metrics.years.push_back({cells_.year_ends[y], risk});
      worst = {std::max(worst.value, risk.value),
               std::max(worst.low, positive_estimate(values[i], std::sqrt(variances[i]), joint_factor, 1).low),
               std::max(worst.high, risk.high)};
    }
    double least_seen = worst.high;
    for (const risk::YearRisk& year : metrics.years)
      least_seen = year.pof.value > 0 ? std::min(least_seen, year.pof.high) : least_seen;
    for (risk::YearRisk& year : metrics.years) year.pof.high = year.pof.value > 0 ? year.pof.high : least_seen;
    metrics.max_annual_pof = samples::within_resolution(worst);
    return metrics;
  }

  /// The figures that the accuracy applies to.
  [[nodiscard]] std::vector<std::pair<std::string, Estimate>> targets(const PolicyMetrics& metrics,
                                                                      std::size_t k) const {
    std::vector<std::pair<std::string, Estimate>> list{{"cost", metrics.cost.value().total}};
    if (k >= options_.in_full) return list;
    list.insert(list.end(), {{"pof", metrics.pof}, {"expected_repairs", metrics.expected_repairs}});
    if (metrics.max_annual_pof) list.emplace_back("max_annual_pof", *metrics.max_annual_pof);
    return list;
  }

  /// Sampling gets the error that the posterior's numerical one leaves.
  [[nodiscard]] double error_ratio(const Estimate& estimate) const {
    const double allowed = risk::sampling_error(options_.accuracy, problem_.whole->evidence_error);
    return estimate.high <= samples::least_risk ? 0 : estimate.relative_error() / allowed;
  }

  const PolicyProblem& problem_;
  const std::vector<const Policy*>& policies_;
  const PolicyVerificationOptions& options_;
  RandomStream random_;
  TimeCells cells_;
  Index width_;
  std::vector<Sums> batches_;
  double log_scale_ = 0, least_chance_ = 0;
};

}  // namespace

KeptLives::KeptLives(const PolicyProblem& problem) {
  constexpr std::size_t most_samples = 500'000;  // Each takes about 700 bytes.
  std::size_t samples = 1;
  for (const std::size_t kind : problem.parts) samples += problem.kinds[kind].samples;
  starts_.resize(most_samples / samples);
}

std::shared_ptr<const LifeStart> KeptLives::at(std::size_t life, const std::function<LifeStart()>& draw) {
  if (life < starts_.size() && starts_[life]) return starts_[life];
  auto start = std::make_shared<LifeStart>(draw());
  if (life >= starts_.size()) return start;
  for (PartParticles& part : start->parts) part.store_histories();
  return starts_[life] = std::move(start);
}

PolicyVerification verify(const PolicyProblem& problem, const std::vector<const Policy*>& policies,
                          const PolicyVerificationOptions& options, RandomStream random, Context& context) {
  if (problem.parts.size() > 1 || problem.common) return Verifier(problem, policies, options, random).run(context);
  const auto in_full = static_cast<std::ptrdiff_t>(std::min(options.in_full, policies.size()));
  const PolicyProblem fitted =
      with_fitted_proposals(problem, {policies.begin(), policies.begin() + in_full}, random.child("proposals"));
  PolicyVerificationOptions unkept = options;  // These proposals serve these policies alone.
  unkept.kept = nullptr;
  return Verifier(fitted, policies, unkept, random).run(context);
}

}  // namespace rbmo::policy
