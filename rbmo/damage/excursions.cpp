#include "rbmo/damage/excursions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rbmo::damage {

void Excursions::add(double share_of_life) {
  const double share = std::isnan(share_of_life) ? 1 : std::clamp(share_of_life, 0.0, 1.0);
  count_.fetch_add(1, std::memory_order_relaxed);
  millionths_.fetch_add(static_cast<std::uint64_t>(std::llround(1e6 * share)), std::memory_order_relaxed);
}

void Excursions::report(const std::string& what, std::size_t runs, std::vector<std::string>& warnings) const {
  if (count_ == 0) return;
  const auto count = static_cast<double>(count_);
  const double of_life = 1e-4 * static_cast<double>(millionths_) / count,
               of_runs = 100 * count / static_cast<double>(runs);
  const std::string share = of_life < 1 ? "under 1%" : fmt::format("{:.0f}%", of_life);
  if (runs == count_) {
    warnings.push_back(fmt::format("{} (for {} of the life)", what, share));
  } else if (of_runs >= 1 && of_life >= 1) {
    warnings.push_back(fmt::format(
        "{} (in {:.0f}% of the model's runs, which favour rare parts, for {} of their lives)", what, of_runs, share));
  }
}

}  // namespace rbmo::damage
