#include <fmt/format.h>

#include <algorithm>

#include "rbmo/io/study/read_test_curves.hpp"
#include "rbmo/io/study/readers.hpp"

namespace rbmo::io {
namespace {

std::vector<std::size_t> read_fitted(const Node& node, const Joint& inputs) {
  std::vector<std::size_t> fit;
  for (const Node& item : node.items()) {
    const std::size_t input = item.position_in(inputs.names());
    if (inputs.inputs()[input].is_parameter) item.fail("names a parameter; only variables differ from curve to curve");
    if (std::ranges::count(fit, input) > 0) item.fail("names a variable twice");
    fit.push_back(input);
  }
  for (const std::size_t input : inputs.random_inputs()) {
    if (!node && !inputs.inputs()[input].is_parameter) fit.push_back(input);
  }
  if (fit.empty() || fit.size() > calibration::most_fitted) {
    node.fail(fmt::format("must list from 1 to {} variables to fit", calibration::most_fitted));
  }
  return fit;
}

}  // namespace

CalibrationSettings read_calibration(const Node& node, const Study& study) {
  node.check_keys();
  study.require_sizes();
  if (study.model_error) node.root()["model_error"].fail("is what calibration finds; calibrate the study without it");
  CalibrationSettings settings;
  settings.curves = read_test_curves(node);
  settings.fit.fit = read_fitted(node["fit"], study.inputs);
  settings.fit.bands = node["bands"].optional_whole();
  settings.cross_validate = node["cross_validate"].boolean();
  calibration::CrossValidationOptions& validation = settings.validation;
  for (const Node& size : node["observe"].items()) validation.observe.push_back(size.number());
  validation.to = node["to"].optional_number();
  validation.sd = node["sd"].number();
  validation.level = node["level"].number();
  validation.update.method = node["method"].choice<inference::Method>();
  return settings;
}

}  // namespace rbmo::io
