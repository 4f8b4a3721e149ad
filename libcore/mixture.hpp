#pragma once

#include <memory>
#include <vector>

#include "libcore/distribution.hpp"

namespace rbmo {

/// The distribution of a value that comes from one of the parts, each with its weight as its probability. Its quantiles
/// rise with the probability like any other's, so it can be correlated and truncated. Throws `KeyError` unless the
/// weights sum to 1.
[[nodiscard]] std::shared_ptr<const Family> make_mixture(const std::vector<MixturePart>& parts);

}  // namespace rbmo
