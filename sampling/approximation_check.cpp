#include "sampling/approximation_check.hpp"

#include <fmt/format.h>

namespace rbmo::sampling {
namespace {

/// An interval that is wider than this would confirm almost any figure.
constexpr double widest_useful_error = 0.35;

}  // namespace

bool ApproximationCheck::confirms(double figure, double error) const {
  return pof && figure >= pof->low / (1 + error) && figure <= pof->high * (1 + error) &&
         pof->relative_error() <= widest_useful_error;
}

std::string ApproximationCheck::warning(double figure, double error, const std::string& subject,
                                        const std::string& advice) const {
  if (confirms(figure, error)) return "";
  if (!pof && runs == 0) {
    return fmt::format(
        "{} is an approximation and was not checked, since that takes {} more runs of the model within "
        "accuracy.max_model_runs; it may be far off",
        subject, least_check_runs);
  }
  if (!pof || (figure >= pof->low && figure <= pof->high)) {
    return fmt::format(
        "{} is an approximation and was not checked, since importance sampling came to no close figure "
        "in {} runs; use {}",
        subject, runs, advice);
  }
  return fmt::format("{} is {:.3g}, but importance sampling disagrees: it gives {:.3g} ({:.3g} to {:.3g}). Use {}",
                     subject, figure, pof->value, pof->low, pof->high, advice);
}

}  // namespace rbmo::sampling
