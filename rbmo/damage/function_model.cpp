#include "rbmo/damage/function_model.hpp"

#include <fmt/format.h>

#include <cmath>

#include "rbmo/damage/given_history.hpp"

namespace rbmo::damage {
namespace {

std::string fault_of(const std::vector<double>& column, std::string_view what) {
  for (std::size_t i = 0; i < column.size(); ++i) {
    if (!std::isfinite(column[i]))
      return fmt::format("gave the {} {} at index {}, which is not finite", what, column[i], i);
    if (i > 0 && column[i] < column[i - 1]) {
      return fmt::format("gave a {} that falls from {} to {} at index {}", what, column[i - 1], column[i], i);
    }
  }
  return "";
}

}  // namespace

FunctionModel::FunctionModel(std::vector<std::string> input_names, FunctionOptions options)
    : DamageModel(std::move(input_names)), options_(std::move(options)) {}

std::unique_ptr<Growth> FunctionModel::run(std::span<const double> inputs) const {
  const std::vector<double> values = options_.definitions.extend(inputs);
  const double critical_size = options_.values.at(values, *this).critical_size;
  const auto refuse = [&](const std::string& fault) {
    if (!fault.empty()) fail("the model's function " + fault, inputs);
  };
  auto [times, sizes] = (*options_.function)(options_.definitions.names(), values);
  if (times.empty() || times.size() != sizes.size()) {
    refuse(fmt::format("gave {} times and {} sizes, but it must give as many of each, and at least one", times.size(),
                       sizes.size()));
  }
  refuse(fault_of(times, "time"));
  refuse(fault_of(sizes, "size"));
  if (sizes[0] < 0) refuse(fmt::format("gave the size {}, which is below 0", sizes[0]));
  SizeCurve history(std::move(times), std::move(sizes), options_.interpolation);
  refuse(shortcoming(history, critical_size, options_.service_life));
  return growth_along(std::move(history), critical_size);
}

}  // namespace rbmo::damage
