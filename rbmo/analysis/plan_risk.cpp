#include "rbmo/analysis/plan_risk.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/number_text.hpp"
#include "libcore/text.hpp"

namespace rbmo {

std::string plan_in_words(const Plan& plan, const Units& units) {
  if (plan.times.empty()) return "no inspection";
  std::string times;
  for (const double time : plan.times) times += (times.empty() ? "" : ", ") + in_full(time);
  if (plan.is_of_structure)
    return fmt::format("{} campaign{} at {}", plan.times.size(), plan.times.size() == 1 ? "" : "s",
                       with_unit(times, units.time));
  std::vector<std::string> methods = plan.methods;
  if (std::ranges::count(methods, methods[0]) == std::ssize(methods)) methods.resize(1);
  return fmt::format("{} inspection{} at {} by {}", plan.times.size(), plan.times.size() == 1 ? "" : "s",
                     with_unit(times, units.time), list_words(methods, "and"));
}

RepairInputs inputs_after(const maintenance::Repair& repair) {
  if (!repair.inputs) return {.is_ideal = true};
  RepairInputs inputs;
  for (const std::size_t i : repair.inputs->random_inputs()) {
    (std::ranges::count(repair.kept, i) > 0 ? inputs.kept : inputs.redrawn).push_back(repair.inputs->names()[i]);
  }
  return inputs;
}

}  // namespace rbmo
