#include "rbmo/damage/model.hpp"

#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"

namespace rbmo::damage {

std::string Growth::ending() const {
  if (life() <= 0) return "the part has failed from the start";
  return std::isinf(life()) ? "the part never fails" : "the part reaches the end of its life";
}

std::unique_ptr<Growth> DamageModel::grow(std::span<const double> inputs) const {
  runs_.fetch_add(1, std::memory_order_relaxed);
  auto growth = run(inputs);
  if (std::isnan(growth->life())) fail("model.life is not a number (NaN)", inputs);
  return growth;
}

void DamageModel::fail(const std::string& problem, std::span<const double> inputs) const {
  throw ModelError(input_names_.empty() ? problem : problem + "\n  at " + list_values(input_names_, inputs));
}

}  // namespace rbmo::damage
