#pragma once

#include "rbmo/analysis/samples.hpp"
#include "rbmo/structure/structure_sampler.hpp"

namespace rbmo::analysis {

struct ProvidedDesigns {
  Samples samples;
  StoreSummary summary;
  std::size_t model_runs = 0;
};

/// Gives the structure its designs: those of `given` or of the storage, and new ones for the rest. New ones are saved
/// as they come, so that a run that is killed goes on where it was.
[[nodiscard]] ProvidedDesigns provide_designs(const Study& study, structure::SampledStructure& structure,
                                              const Samples& given, const SampleStorage& storage, Context& context);

}  // namespace rbmo::analysis
