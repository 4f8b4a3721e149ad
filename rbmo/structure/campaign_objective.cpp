#include "rbmo/structure/campaign_objective.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::structure {

template <class Visit>
void CampaignObjective::each_ratio(const GridTotals& totals, const Visit& visit) const {
  const planning::PlanOptions& plan = options_.plan;
  if (plan.max_pof) visit(totals.pof * factors_.pof / *plan.max_pof);
  if (options_.budget) visit(totals.work_cost * factors_.budget / *options_.budget);
  for (const double risk : totals.annual) visit(risk * factors_.annual / plan.max_annual_pof.value());
  for (const double risk : totals.flights) visit(risk * factors_.flight / plan.max_sfpof.value());
}

double CampaignObjective::value(const GridTotals& totals) const {
  return options_.plan.objective == planning::ObjectiveKind::pof ? totals.pof : totals.cost;
}

double CampaignObjective::limit_ratio(const GridTotals& totals) const {
  double largest = 0;
  each_ratio(totals, [&](double ratio) { largest = std::max(largest, ratio); });
  return largest;
}

double CampaignObjective::smooth_limit_ratio(const GridTotals& totals) const {
  // The 4-norm. A higher one is nearer to the largest, but no single move could then lower it much.
  double sum = 0;
  each_ratio(totals, [&](double ratio) { sum += ratio * ratio * ratio * ratio; });
  return std::sqrt(std::sqrt(sum));
}

planning::Score CampaignObjective::score(const GridTotals& totals, std::optional<double> price) const {
  if (!price) return {std::max(0.0, limit_ratio(totals) - 1), value(totals)};
  return {0, *price == infinity ? smooth_limit_ratio(totals) : value(totals) + *price * smooth_limit_ratio(totals)};
}

bool is_better(const CampaignCandidate& a, const CampaignCandidate& b, const CampaignOptions& options) {
  if (options.plan.objective == planning::ObjectiveKind::fewest && a.score.excess == 0 && b.score.excess == 0) {
    const std::size_t in_a = times_used(a.plan).size(), in_b = times_used(b.plan).size();
    if (in_a != in_b) return in_a < in_b;
  }
  return a.score < b.score;
}

}  // namespace rbmo::structure
