#include "rbmo/damage/given_history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rbmo::damage {
namespace {

constexpr double printed_precision = 1e-5;  // A solver that stops right at its goal may print a little less.

bool reaches(double value, double goal) { return value >= goal * (1 - printed_precision); }

class GivenGrowth : public Growth {
 public:
  GivenGrowth(SizeCurve history, double critical_size)
      : history_(std::move(history)),
        is_seen_to_fail_(reaches(history_.sizes().back(), critical_size)),
        life_(history_.time_of(is_seen_to_fail_ ? std::min(critical_size, history_.sizes().back()) : critical_size)) {}

  double life() const override { return std::max(life_, 0.0); }
  double size(double age) const override { return history_.size_at(age); }

  std::string ending() const override {
    if (life_ <= 0) return "the crack is critical from the start";
    if (is_seen_to_fail_) return "the crack reaches the critical size";
    return fmt::format("the solver's history ends at {:.6g}, with the service over; what follows is extrapolated",
                       history_.times().back());
  }

 private:
  SizeCurve history_;
  bool is_seen_to_fail_;
  double life_;
};

}  // namespace

std::string why_incomplete(const SizeCurve& history, double critical_size, double service_life) {
  const double time = history.times().back(), size = history.sizes().back();
  if (reaches(size, critical_size) || reaches(time, service_life)) return "";
  return fmt::format("gave a history that stops at time {} and size {}, short of {}", time, size,
                     std::isinf(service_life) ? fmt::format("the critical size, {}", critical_size)
                                              : fmt::format("both the critical size, {}, and the end of service, {}",
                                                            critical_size, service_life));
}

std::unique_ptr<Growth> growth_along(SizeCurve history, double critical_size) {
  return std::make_unique<GivenGrowth>(std::move(history), critical_size);
}

}  // namespace rbmo::damage
