#include "rbmo/damage/crack/pass_table.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::damage {

PassTable::PassTable(Pass pass) : pass_(std::move(pass)), pace_unit_(pass_.weight()) {
  const GrowthLaw& law = pass_.law();
  const bool retards = pass_.retardation().kind != RetardationKind::none;
  if (pass_.size() == 0 || (!retards && (law.is_power() || (pass_.size() <= 3 && law.table() == nullptr)))) return;
  if (const RateTable* table = law.table()) {
    axes_[0] = {std::log(table->lowest_range()) - 3, std::log(table->highest_range()) + 4, 1500};
    pace_unit_ *= law.relative_rate(law.terms(1, 0), {.k = table->lowest_range()});
  } else if (law.constants().threshold > 0) {
    // Each kind of cycle has a kink at its threshold. A few are resolved; a crowd of slight ones is averaged, or the
    // integrator would chase them all.
    const bool is_crowd = pass_.size() > 30 && pass_.heaviest() < 0.2 * pass_.weight();
    axes_[0] = {0, 1, is_crowd ? 96U : retards ? 256U : 1024U};
    if (is_crowd) samples_ = retards ? 4 : 16;
  }
  if (law.constants().q != 0) axes_[1] = {0, 5, retards ? 60U : 200U};
  if (retards) axes_[2] = {-18, 14, 256};
  spline_.emplace(axes_, [this](const LazySpline::Point& point) { return node(point); });
}

bool PassTable::serves(const GrowthLaw& law, const Retardation& retardation) const {
  const Retardation& own = pass_.retardation();
  return pass_.law().is_like(law) && own.m == retardation.m && own.shut_off == retardation.shut_off;
}

double PassTable::envelope_growth(const Drive& drive) const {
  return pass_.weight() * (pass_.law().table() != nullptr ? 1 : pass_.law().relative_rate(pass_.envelope(), drive));
}

double PassTable::node(const LazySpline::Point& point) const {
  const CycleTerms& envelope = pass_.envelope();
  Drive drive{.k_over_kc = -std::expm1(-point[1]) / envelope.max};
  const double cell = axes_[0].cells > 0 ? (axes_[0].high - axes_[0].low) / static_cast<double>(axes_[0].cells) : 0;
  double sum = 0;
  for (int sample = 0; sample < samples_; ++sample) {
    const double x = point[0] + cell * ((sample + 0.5) / samples_ - 0.5);
    if (pass_.law().table() != nullptr) {
      drive.k = std::exp(x);
    } else {
      drive.threshold_over_k = std::min(x, 1 - 1e-9) / envelope.threshold;
    }
    sum += pass_.relative_growth(drive, std::exp(point[2]) / pace_unit_) / envelope_growth(drive);
  }
  return std::log(std::max(sum / samples_, 1e-30));
}

double PassTable::relative_growth(const Drive& drive, double pace) const {
  if (!spline_) return pass_.law().is_power() ? pass_.weight() : pass_.relative_growth(drive, pace);
  const double envelope = envelope_growth(drive);
  if (envelope == 0) return 0;
  LazySpline::Point point{};
  if (pass_.law().table() != nullptr) {
    point[0] = std::log(drive.k);
    if (point[0] < axes_[0].low || point[0] > axes_[0].high) return pass_.relative_growth(drive, pace);
  } else {
    point[0] = drive.threshold_over_k * pass_.envelope().threshold;
  }
  if (axes_[1].cells > 0) point[1] = -std::log(std::max(1 - drive.k_over_kc * pass_.envelope().max, 1e-9));
  if (axes_[2].cells > 0) point[2] = std::log(pace * pace_unit_);
  return envelope * std::exp((*spline_)(point));
}

}  // namespace rbmo::damage
