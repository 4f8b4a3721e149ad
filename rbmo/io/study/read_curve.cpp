#include <fmt/format.h>

#include "rbmo/damage/curve_model.hpp"
#include "rbmo/io/curve_table.hpp"
#include "rbmo/io/study/model_readers.hpp"
#include "rbmo/io/study/read_expressions.hpp"
#include "rbmo/io/study/read_table.hpp"

namespace rbmo::io {

std::shared_ptr<damage::DamageModel> read_curve_model(const Node& node, const Study& study) {
  using Values = damage::CurveValues;
  auto values = read_expressions<Values>(node, study,
                                         {{"initial_size", &Values::initial_size},
                                          {"speed", &Values::speed},
                                          {"critical_size", &Values::critical_size},
                                          {"toughness", &Values::toughness}});
  const damage::SizeCurve growth = read_growth_curve(read_table(node["growth"], growth_curve_table()),
                                                     node["interpolation"].choice<damage::Interpolation>());
  const double first = growth.sizes().front(), last = growth.sizes().back();
  if (last == first || growth.times().back() == growth.times().front()) {
    node["growth"].fail("must have rows of time and size in which the size rises as time passes");
  }
  if (!node["initial_size"]) values.median.initial_size = first;

  damage::CurveOptions options{study.definitions, growth, values};
  if (node["critical_size"] && values.median.critical_size > last) {
    options.warnings.push_back(fmt::format(
        "model.critical_size is {}, but model.growth ends at the size {}, so the part counts as failed there",
        values.median.critical_size, last));
  }
  if (node["toughness"] && !node["stress_intensity"]) {
    node["stress_intensity"].fail("is missing: a toughness needs a table of size and K for a unit of stress");
  }
  if (node["stress_intensity"]) {
    const Points table = read_size_factors(node["stress_intensity"], stress_intensity_role);
    if (node["toughness"]) options.stress_intensity = table;
    if (!node["toughness"] || (study.service && !study.service->peak_load)) {
      options.warnings.push_back(
          fmt::format("model.stress_intensity has no effect without {}: only the critical size ends a life",
                      node["toughness"] ? "service.peak_load" : "model.toughness"));
    }
  }
  return std::make_shared<damage::CurveModel>(study.inputs.names(), std::move(options));
}

}  // namespace rbmo::io
