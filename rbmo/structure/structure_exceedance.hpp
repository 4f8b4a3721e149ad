#pragma once

#include "rbmo/risk/exceedance.hpp"
#include "rbmo/structure/structure_sampler.hpp"

namespace rbmo::structure {

/// How the risk of a structure's plan would turn out, were the parameters known. Each draw of them follows the
/// posterior, by its weight.
[[nodiscard]] risk::Exceedance exceedance(SampledStructure& structure, const StructurePlan& plan,
                                          const Accuracy& accuracy, std::size_t draws, RandomStream random,
                                          Context& context);

}  // namespace rbmo::structure
