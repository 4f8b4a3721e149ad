#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/io/study/model_readers.hpp"

namespace rbmo::io {
namespace {

/// The item for each band. One number serves them all.
std::vector<Node> band_items(const Node& node, std::size_t bands) {
  if (node.is_number() || (!node && !node.key().required)) return std::vector<Node>(bands, node);
  if (node.items().size() != bands) {
    node.fail(fmt::format("must have {} entries: one for each band, which is one more than the sizes", bands));
  }
  return node.items();
}

bool is_standard_normal(const Distribution& distribution) {
  constexpr double rounding = 1e-9;
  return std::abs(distribution.from_normal(-2) + 2) + std::abs(distribution.from_normal(1) - 1) <= rounding;
}

}  // namespace

damage::GrowthError read_model_error(const Node& node, const Study& study) {
  node.check_keys();
  if (!study.model || !study.model->traits().has_size) node.fail("needs a model with a size that grows");
  if (study.model->traits().has_states) node.fail("cannot go with a chain, whose transitions hold all its scatter");

  damage::GrowthError error;
  for (const Node& item : node["sizes"].items()) {
    if (!error.sizes.empty() && item.finite() <= error.sizes.back()) item.fail("must be above the size before it");
    error.sizes.push_back(item.number());
  }
  const std::size_t bands = error.sizes.size() + 1;
  for (const Node& item : band_items(node["sd"], bands)) error.sd.push_back(item.number());
  for (const Node& item : band_items(node["bias"], bands)) error.bias.push_back(item.number());
  for (const Node& item : band_items(node["normals"], bands)) {
    const std::size_t input = item.position_in(study.inputs.names());
    if (!is_standard_normal(study.inputs.inputs()[input].distribution.at(study.inputs.medians()))) {
      item.fail(fmt::format("names '{}', which must be a normal variable with mean 0 and sd 1", item.text()));
    }
    if (std::ranges::count(error.normals, input) > 0) item.fail("names a variable twice; each band needs its own");
    error.normals.push_back(input);
  }
  error.correlation = node["correlation"].number();
  error.size_scatter = node["size_scatter"].number();
  return error;
}

}  // namespace rbmo::io
