#include "rbmo/study/read_model.hpp"

#include <algorithm>

#include "rbmo/damage/function_model.hpp"
#include "rbmo/damage/strain_life_model.hpp"
#include "rbmo/study/read_crack.hpp"
#include "rbmo/study/read_curve.hpp"
#include "rbmo/study/read_external.hpp"
#include "rbmo/study/read_recipe.hpp"

namespace rbmo::study {
namespace {

Definitions read_definitions(const Node& list, const std::vector<std::string>& inputs) {
  Definitions definitions(inputs);
  for (const Node& item : list.items()) item.locate([&] { definitions.define(item.text()); });
  return definitions;
}

std::shared_ptr<damage::DamageModel> read_formula_model(const Node& node, const Study& study) {
  node.allow({"kind", "let", "life", "size"});
  std::vector<std::string> names = study.definitions.names();
  const Formula life = node["life"].formula(names);
  std::optional<Formula> size;
  if (node["size"]) {
    if (std::ranges::count(names, "t") > 0)
      node["size"].fail("takes 't' as the age, so give the variable 't' another name");
    names.emplace_back("t");
    size = node["size"].formula(names);
  }
  return std::make_shared<damage::FormulaModel>(study.inputs.names(), study.definitions, life, size);
}

std::shared_ptr<damage::DamageModel> read_strain_life_model(const Node& node, const Study& study) {
  using Values = damage::StrainLife;
  const auto values = ExpressionReader<Values>(node, study, {"kind", "let"})
                          .need("strain_amplitude", &Values::strain_amplitude, Rule::non_negative)
                          .need("modulus", &Values::modulus, Rule::positive)
                          .need("sf", &Values::sf, Rule::non_negative)
                          .need("b", &Values::b, Rule::negative)
                          .need("ef", &Values::ef, Rule::non_negative)
                          .need("c", &Values::c, Rule::negative)
                          .read();
  return std::make_shared<damage::StrainLifeModel>(study.inputs.names(), study.definitions, values);
}

std::shared_ptr<damage::DamageModel> read_function_model(const Node& node, const Study& study) {
  if (!node.function())
    node["kind"].fail("is 'function', so run this study from Python or C++, with a function as its model");
  using Values = damage::FunctionValues;
  damage::FunctionOptions options{node.function(), study.definitions};
  options.values = ExpressionReader<Values>(node, study, {"kind", "let", "interpolation", "version"})
                       .need("critical_size", &Values::critical_size, Rule::positive)
                       .read();
  options.interpolation = read_interpolation(node["interpolation"]);
  if (study.service) options.service_life = study.service->life;
  return std::make_shared<damage::FunctionModel>(study.inputs.names(), std::move(options));
}

}  // namespace

void read_model(const Node& node, Study& study) {
  const std::vector<std::string> kinds = {"formula",     "limit-state", "curve",   "crack",
                                          "strain-life", "external",    "function"};
  const std::string& kind = kinds[node["kind"].choice(kinds)];
  if (node.function() && kind != "function")
    node["kind"].fail("must be 'function', since a function is given as the model");
  study.definitions = read_definitions(node["let"], study.inputs.names());
  if (kind == "limit-state") {
    node.allow({"kind", "let", "g"});
    study.limit_state = {study.definitions, node["g"].formula(study.definitions.names())};
  } else if (kind == "curve") {
    study.model = read_curve_model(node, study);
  } else if (kind == "crack") {
    study.model = read_crack_model(node, study);
  } else if (kind == "external") {
    study.model = read_external_model(node, study);
  } else if (kind == "function") {
    study.model = read_function_model(node, study);
  } else if (kind == "strain-life") {
    study.model = read_strain_life_model(node, study);
  } else {
    study.model = read_formula_model(node, study);
  }
}

}  // namespace rbmo::study
