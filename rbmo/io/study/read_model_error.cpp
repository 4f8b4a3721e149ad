#include "rbmo/study/read_model_error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rbmo::study {

std::optional<damage::GrowthError> read_model_error(const Study& study) {
  const Node node = study.root["model_error"];
  if (!node) return {};
  node.allow({"sizes", "bias", "sd", "correlation", "normals", "size_scatter"});
  if (!study.model || !study.model->traits().has_size) node.fail("needs a model with a size that grows");

  damage::GrowthError error;
  for (const Node& item : node["sizes"].items()) {
    if (!error.sizes.empty() && item.number() <= error.sizes.back()) item.fail("must be above the size before it");
    error.sizes.push_back(item.positive());
  }
  const std::size_t bands = error.sizes.size() + 1;
  const auto for_each_band = [&](const std::string& key) {
    if (node[key].is_number()) return std::vector<Node>(bands, node[key]);
    if (node[key].items().size() != bands) {
      node[key].fail(fmt::format("must have {} entries: one for each band, which is one more than the sizes", bands));
    }
    return node[key].items();
  };
  const auto logarithm = [](const Node& item, double value) {
    if (std::abs(value) > 10) item.fail(fmt::format("is {}, but as a logarithm it must lie within 10 of 0", value));
    return value;
  };
  for (const Node& item : for_each_band("sd")) error.sd.push_back(logarithm(item, item.non_negative()));
  if (node["bias"]) {
    for (const Node& item : for_each_band("bias")) error.bias.push_back(logarithm(item, item.number()));
  }
  error.bias.resize(bands);
  for (const Node& item : for_each_band("normals")) {
    const std::size_t input = item.choice(study.inputs.names());
    const Distribution normal = study.inputs.inputs()[input].distribution.at(study.inputs.medians());
    if (std::abs(normal.from_normal(-2) + 2) + std::abs(normal.from_normal(1) - 1) > 1e-9) {
      item.fail(fmt::format("names '{}', which must be a normal variable with mean 0 and sd 1", item.text()));
    }
    if (std::ranges::count(error.normals, input) > 0) item.fail("names a variable twice; each band needs its own");
    error.normals.push_back(input);
  }
  if (const Node correlation = node["correlation"]) {
    error.correlation = correlation.number();
    if (std::abs(error.correlation) > 1) correlation.fail("must be from -1 to 1");
  }
  if (node["size_scatter"]) error.size_scatter = node["size_scatter"].non_negative();
  return error;
}

void apply_model_error(Study& study) {
  if (auto error = read_model_error(study)) {
    study.model = damage::with_error(study.model, std::move(*error), study.inputs.names());
  }
}

}  // namespace rbmo::study
