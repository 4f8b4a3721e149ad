#include "rbmo/report/sample_results.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "rbmo/report/format.hpp"

namespace rbmo::report {
namespace {

Json population_json(const risk::SampledPopulation& population) {
  const kriging::RamResult& surrogate = population.surrogate;
  const kriging::Validation& check = surrogate.validation;
  return {{"samples", population.set.samples.size()},
          {"pof", population.pof},
          {"surrogate",
           {{"training_points", surrogate.points.size()},
            {"converged", surrogate.converged},
            {"pof_history", surrogate.pof_history},
            {"validation",
             {{"rms_error", check.rms_error},
              {"sign_agreement", check.sign_agreement},
              {"true", check.truth},
              {"predicted", check.predicted}}}}}};
}

Row population_row(const std::string& name, const risk::SampledPopulation& population) {
  const kriging::Validation& check = population.surrogate.validation;
  return {name, std::to_string(population.set.samples.size()), with_interval(population.pof),
          std::to_string(population.surrogate.points.size()),
          check.truth.empty() ? ""
                              : fmt::format("{:.2g} in ln life; sign right on {:.0f}% of {}", check.rms_error,
                                            100 * check.sign_agreement, check.truth.size())};
}

Json curve_json(const risk::Part& part, const risk::Problem& problem) {
  constexpr int steps = 30;
  const double end = risk::last_age(part.survival.life(), problem.horizon());
  std::vector<double> times, sizes;
  for (int i = 0; i <= steps; ++i) {
    const double left = 1 - 1.0 * i / steps, age = end * (1 - left * left);  // Finer toward the end, where cracks race.
    times.push_back(problem.now + age);
    sizes.push_back(part.growth->size(age));
  }
  return {{"fails", part.survival.life() <= problem.horizon()}, {"time", times}, {"size", sizes}};
}

}  // namespace

Json store_json(const store::Store& store, bool reused) {
  Json json = {{"reused", reused}, {"original", population_json(store.original.samples)}, {"repairs", Json::object()}};
  for (const auto& [name, population] : store.repairs) json["repairs"][name] = population_json(population.samples);
  return json;
}

std::string store_summary(const store::Store& store) {
  std::vector<Row> rows = {
      {"population", "samples", "risk without inspection", "kriging points", "its error on independent points"},
      population_row("original", store.original.samples)};
  for (const auto& [name, population] : store.repairs)
    rows.push_back(population_row("repair " + name, population.samples));
  return aligned(rows);
}

Json growth_curves_json(const risk::SampleSet& set, const risk::Problem& problem) {
  Json curves = Json::array();
  for (const bool fails : {true, false}) {
    std::vector<const risk::Sample*> samples;
    double total = 0;
    for (const risk::Sample& sample : set.samples) {
      const double life = sample.part.survival.life();
      if (life <= 0 || sample.weight == 0 || (life <= problem.horizon()) != fails) continue;
      samples.push_back(&sample);
      total += sample.weight;
    }
    std::ranges::stable_sort(samples, {}, [](const risk::Sample* sample) { return sample->part.survival.life(); });
    const double stride = total / (fails ? 12 : 6);
    double next = stride / 2, below = 0;
    for (const risk::Sample* sample : samples) {
      if ((below += sample->weight) < next) continue;
      curves.push_back(curve_json(sample->part, problem));
      next += stride;
    }
  }
  return curves;
}

}  // namespace rbmo::report
