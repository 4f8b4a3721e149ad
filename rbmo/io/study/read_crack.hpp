#pragma once

#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// A `[model]` of the kind "crack".
[[nodiscard]] std::shared_ptr<damage::DamageModel> read_crack_model(const Node& node, const Study& study);

}  // namespace rbmo::study
