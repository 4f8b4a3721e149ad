#include "rbmo/study/read_curve.hpp"

#include <fmt/format.h>

#include "rbmo/damage/curve_model.hpp"
#include "rbmo/study/read_recipe.hpp"
#include "rbmo/study/read_table.hpp"

namespace rbmo::study {

damage::Interpolation read_interpolation(const Node& node) {
  return node && node.choice({"linear", "log"}) == 1 ? damage::Interpolation::log : damage::Interpolation::linear;
}

Points read_size_factors(const Node& node, const io::Role& factor) {
  return io::read_size_factors(read_table(node, io::table_of({io::size_role, factor})), factor.name);
}

std::shared_ptr<damage::DamageModel> read_curve_model(const Node& node, const Study& study) {
  using Values = damage::CurveValues;
  auto values = ExpressionReader<Values>(node, study, {"kind", "let", "growth", "interpolation", "stress_intensity"})
                    .may("initial_size", &Values::initial_size, Rule::non_negative)
                    .may("speed", &Values::speed, Rule::non_negative)
                    .may("critical_size", &Values::critical_size, Rule::positive)
                    .may("toughness", &Values::toughness, Rule::positive)
                    .read();
  const damage::SizeCurve growth = io::read_growth_curve(read_table(node["growth"], io::growth_curve_table()),
                                                         read_interpolation(node["interpolation"]));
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
    const Points table = read_size_factors(node["stress_intensity"], io::stress_intensity_role);
    if (node["toughness"]) options.stress_intensity = table;
    if (!node["toughness"] || (study.service && !study.service->peak_load)) {
      options.warnings.push_back(
          fmt::format("model.stress_intensity has no effect without {}: only the critical size ends a life",
                      node["toughness"] ? "service.peak_load" : "model.toughness"));
    }
  }
  return std::make_shared<damage::CurveModel>(study.inputs.names(), std::move(options));
}

}  // namespace rbmo::study
