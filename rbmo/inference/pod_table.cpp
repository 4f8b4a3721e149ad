#include "rbmo/inference/pod_table.hpp"

#include <algorithm>

namespace rbmo::inference {

PodTable::PodTable(const inspection::Method& method, const Joint& inputs, std::span<const double> values)
    : method_(&method),
      varies_(std::ranges::any_of(method.pod.uses(), [&](std::size_t i) { return !inputs.inputs()[i].is_parameter; })),
      pod_(method.pod_for(values)) {
  if (!varies_) tables_.fill(std::vector<double>(steps, -1));
}

double PodTable::exact(bool found, double log_size) const {
  constexpr double largest_log_size = 70;  // It stands for a part that has failed.
  const double size = std::exp(std::min(log_size, largest_log_size));
  return found ? pod_.found(size) : pod_.missed(size);
}

void PodTable::fill(bool found, std::size_t step) {
  for (const std::size_t i : {step, step + 1}) {
    tables_[found ? 1 : 0][i] = exact(found, least_log_size + static_cast<double>(i) / steps_per_unit);
  }
}

}  // namespace rbmo::inference
