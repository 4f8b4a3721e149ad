#pragma once

#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// Reads `[model]` into a study that has its units, inputs, service, accuracy and output folder already.
void read_model(const Node& node, Study& study);

}  // namespace rbmo::study
