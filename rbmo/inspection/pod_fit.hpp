#pragma once

#include <functional>
#include <string>
#include <vector>

#include "libcore/normal.hpp"

namespace rbmo::inspection {

enum class Link { logit, probit, cloglog, loglog };
inline const std::vector<std::string> link_names = {"logit", "probit", "cloglog", "loglog"};

/// POD = F((x - location) / scale), where F is the link's curve and x is the size or its logarithm.
struct PodFit {
  Link link = Link::logit;
  bool log_size = true;
  double location = 0, scale = 1;
  double log_likelihood = 0;
  /// The handbook's "95%" upper bound on the size that is found with a probability; infinite if there is none.
  std::function<double(double probability)> upper_bound;

  [[nodiscard]] double size_found_with(double probability) const;
};

struct HitMissOptions {
  Link link = Link::logit;
  bool log_size = true;
};

/// Maximum likelihood, with bounds from the likelihood ratio, as in MIL-HDBK-1823A.
/// Throws `InputError` for data that give no curve.
[[nodiscard]] PodFit fit_hit_miss(const std::vector<double>& sizes, const std::vector<bool>& hits,
                                  const HitMissOptions& options);

struct SignalOptions {
  double threshold = 0;  // A signal above it is a find.
  bool log_size = true, log_signal = false;
  double noise = -infinity, saturation = infinity;  // Signals at or beyond these are censored.
};

/// signal = intercept + slope x + N(0, scatter^2), on the scales of the options.
struct SignalFit {
  PodFit curve;
  double intercept = 0, slope = 0, scatter = 0;
  std::size_t in_noise = 0, saturated = 0;
};

/// Censored regression, with bounds by the delta method, as in MIL-HDBK-1823A.
/// Throws `InputError` for data that give no curve.
[[nodiscard]] SignalFit fit_signal(const std::vector<double>& sizes, const std::vector<double>& signals,
                                   const SignalOptions& options);

}  // namespace rbmo::inspection
