#include "sampling/until_accurate.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::sampling {
namespace {

bool is_accurate(const ErrorCheck& check) { return check.reliable && check.ratio <= 1; }

std::size_t next_round(const RoundOptions& options, std::size_t drawn, double ratio) {
  const double growth =
      std::isfinite(ratio)
          ? std::clamp(options.margin * (options.has_even_points ? ratio * std::sqrt(ratio) : ratio * ratio) - 1,
                       options.least_growth, options.most_growth)
          : options.most_growth;
  const auto batch = static_cast<double>(options.batch);
  double count = growth * static_cast<double>(drawn);
  count = std::min(std::max(count, static_cast<double>(options.least_round)), static_cast<double>(options.most_round));
  if (options.has_even_points) {
    const double half_net = batch * std::max(1.0, std::exp2(std::floor(std::log2(count / batch)) - 1));
    count = std::ceil(count / half_net) * half_net;
  }
  return static_cast<std::size_t>(options.batch > 1 ? std::ceil(count / batch) * batch : count);
}

}  // namespace

StopReason until_all_accurate(const RoundOptions& options,
                              const std::function<void(std::size_t, std::size_t, std::size_t)>& draw,
                              const std::function<std::vector<ErrorCheck>()>& check, std::vector<std::size_t> drawn) {
  for (bool is_first = true;; is_first = false) {
    const bool has_samples = std::ranges::any_of(drawn, [](std::size_t count) { return count > 0; });
    const std::vector<ErrorCheck> checks = has_samples ? check() : std::vector<ErrorCheck>();
    StopReason reason = has_samples ? StopReason::accurate : StopReason::out_of_runs;
    bool added = false;
    for (std::size_t p = 0; p < drawn.size(); ++p) {
      std::size_t count = is_first ? options.first_round - std::min(options.first_round, drawn[p]) : 0;
      if (has_samples && checks.at(p).no_failure) {
        if (reason == StopReason::accurate) reason = StopReason::no_failure;
      } else if (has_samples && !is_accurate(checks[p])) {
        reason = StopReason::out_of_runs;
        count = std::max(count, next_round(options, drawn[p], checks[p].ratio));
      }
      count = std::min(count, options.most_samples - std::min(options.most_samples, drawn[p]));
      if (count > 0 && options.room) count = std::min(count, options.room());
      if (count == 0) continue;
      draw(p, drawn[p], count);
      drawn[p] += count;
      added = true;
    }
    if (!added) return reason;
  }
}

StopReason until_accurate(const RoundOptions& options, const std::function<void(std::size_t, std::size_t)>& draw,
                          const std::function<ErrorCheck(std::size_t)>& check, std::size_t drawn) {
  const auto draw_round = [&](std::size_t /*population*/, std::size_t first, std::size_t count) {
    draw(first, count);
    drawn = first + count;
  };
  return until_all_accurate(options, draw_round, [&] { return std::vector{check(drawn)}; }, {drawn});
}

}  // namespace rbmo::sampling
