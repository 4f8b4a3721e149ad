#pragma once

#include <memory>
#include <vector>

#include "rbmo/samples/population.hpp"

namespace rbmo::test {

struct PlainPart {
  double weight;
  std::shared_ptr<const damage::Growth> growth;
};

struct PlainOutcome {
  double pof = 0, expected_repairs = 0;
};

inline std::vector<PlainPart> plain_parts(const samples::SampleSet& set) {
  std::vector<PlainPart> parts;
  for (const samples::Sample& sample : set.samples) parts.push_back({sample.weight, sample.part.growth});
  return parts;
}

/// RPI as docs/methods.md writes it: one sample at a time, asking for its size and the POD at each inspection.
/// It is the reference of the tests and the baseline of the benchmark. No repaired parts means the ideal repair.
inline PlainOutcome plain_rpi(const std::vector<PlainPart>& original, const std::vector<PlainPart>& repaired,
                              const maintenance::Schedule& plan, const std::vector<inspection::Pod>& pods,
                              double horizon) {
  PlainOutcome outcome;
  std::vector<double> repairs(plan.size());
  for (std::size_t renewal = 0; renewal <= plan.size(); ++renewal) {
    const double start = renewal == 0 ? 0 : plan[renewal - 1].time, chance = renewal == 0 ? 1 : repairs[renewal - 1];
    for (const PlainPart& part : renewal == 0 ? original : repaired) {
      const double life = part.growth->life();
      double present = chance * part.weight;
      for (std::size_t i = renewal; i < plan.size() && plan[i].time - start < life; ++i) {
        const double missed = pods[plan[i].method].missed(part.growth->size(plan[i].time - start));
        repairs[i] += present * (1 - missed);
        present *= missed;
      }
      if (life <= horizon - start) outcome.pof += present;
    }
  }
  for (const double chance : repairs) outcome.expected_repairs += chance;
  return outcome;
}

}  // namespace rbmo::test
