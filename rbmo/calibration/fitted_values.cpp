#include "rbmo/calibration/fitted_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/calibration/minimise.hpp"

namespace rbmo::calibration {
namespace {

/// A value may change by a factor of about 1000, or a centre by 14 standard deviations.
constexpr double widest_coordinate = 7, sds_per_coordinate = 2;
/// A change by a factor of e must lessen the mean square by this much, which is a misfit of 0.01.
constexpr double pull_to_start = 1e-4;
constexpr std::size_t evaluations_per_value = 100;

double guarded_misfit(const std::function<double(std::span<const double>)>& misfit, std::span<const double> point) {
  constexpr double impossible = 1e4;
  throw_if_cancelled();
  const double distance = dot(point, point);
  try {
    const double value = misfit(point);
    if (value < impossible) return value + pull_to_start * distance;
  } catch (const KeyError&) {    // NOLINT(bugprone-empty-catch): the point gets the value below.
  } catch (const ModelError&) {  // NOLINT(bugprone-empty-catch)
  }
  return impossible * (1 + distance);
}

}  // namespace

FittedValues::FittedValues(const Joint& inputs, std::vector<FittedValue> fitted) : fitted_(std::move(fitted)) {
  const std::vector<double> medians = inputs.medians();
  for (const auto& [input, key] : fitted_) {
    const auto& [name, distribution, is_parameter] = inputs.inputs().at(input);
    const std::map<std::string, double> numbers = distribution.numbers();
    names_.push_back(key.empty() ? name : name + "." + key);
    if (key.empty() ? !distribution.is_constant() : !numbers.contains(key)) {
      std::vector<std::string> choices;
      for (const auto& number : numbers) choices.push_back(name + "." + number.first);
      if (distribution.is_constant()) choices = {name};
      throw KeyError("", fmt::format("names '{}', but the numbers of {} that can be fitted are: {}", names_.back(),
                                     name, choices.empty() ? "none" : list_words(choices, "and")));
    }
    starts_.push_back(key.empty() ? medians[input] : numbers.at(key));
    constexpr double far_out = -30;
    const bool is_centre = key == "mean" || key == "median" || key == "location";
    const bool shifts = is_centre && !numbers.contains("cov") && distribution.from_normal(far_out, medians) < 0;
    shifts_.push_back(shifts ? sds_per_coordinate * (distribution.from_normal(1, medians) - medians[input]) : 0);
    if (shifts_.back() == 0 && starts_.back() == 0)
      throw KeyError("", fmt::format("names '{}', which is 0; give it a first guess of the right size", names_.back()));
    if (std::ranges::count(names_, names_.back()) > 1)
      throw KeyError("", fmt::format("names '{}' twice", names_.back()));
  }
}

std::vector<double> FittedValues::at(std::span<const double> point) const {
  std::vector<double> values;
  for (std::size_t k = 0; k < size(); ++k) {
    const double value = shifts_[k] != 0 ? starts_[k] + shifts_[k] * point[k] : starts_[k] * std::exp(point[k]);
    values.push_back(parse_number(fmt::format("{:.7g}", value)).value_or(value));
  }
  return values;
}

Joint FittedValues::applied_to(const Joint& inputs, std::span<const double> point) const {
  std::vector<Input> changed = inputs.inputs();
  const std::vector<double> values = at(point);
  std::map<std::size_t, std::map<std::string, double>> numbers;  // Two keys may make sense only together.
  for (std::size_t k = 0; k < size(); ++k) numbers[fitted_[k].input][fitted_[k].key] = values[k];
  for (const auto& [input, own] : numbers) {
    DistributionSpec& distribution = changed.at(input).distribution;
    distribution = own.contains("") ? DistributionSpec(Distribution(own.at(""))) : distribution.with_numbers(own);
  }
  return Joint(std::move(changed), inputs.correlations());
}

std::vector<double> FittedValues::fit(const std::function<double(std::span<const double>)>& misfit,
                                      std::vector<double> start, double first_step) const {
  return minimise([&](std::span<const double> point) { return guarded_misfit(misfit, point); }, std::move(start),
                  {.lower = std::vector(size(), -widest_coordinate),
                   .upper = std::vector(size(), widest_coordinate),
                   .first_step = first_step,
                   .most_evaluations = evaluations_per_value * size()});
}

std::vector<double> FittedValues::scan(const std::function<double(std::span<const double>)>& misfit) const {
  std::vector<double> best(size());
  double least = guarded_misfit(misfit, best);
  for (std::size_t k = 0; k < size(); ++k) {
    std::vector<double> point = best;
    for (const double coordinate : {-2.0, -1.0, -0.5, 0.5, 1.0, 2.0}) {
      point[k] = coordinate;
      const double value = guarded_misfit(misfit, point);
      if (value >= least) continue;
      least = value;
      best = point;
    }
  }
  return best;
}

std::vector<std::string> FittedValues::at_limit(std::span<const double> point) const {
  constexpr double nearness = 0.05;
  std::vector<std::string> names;
  for (std::size_t k = 0; k < size(); ++k) {
    if (std::abs(point[k]) > widest_coordinate - nearness) names.push_back(names_[k]);
  }
  return names;
}

}  // namespace rbmo::calibration
