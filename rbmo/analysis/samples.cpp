#include "rbmo/analysis/samples.hpp"

#include "rbmo/samples/sample_store.hpp"

namespace rbmo {

Samples Samples::load(const std::filesystem::path& file) {
  return Samples(std::make_shared<samples::SampleStore>(samples::load(file)));
}

void Samples::save(const std::filesystem::path& file) const {
  if (empty())
    throw InputError("there are no samples to save: those that depend on evidence or a surrogate are not kept");
  samples::save(*store_, file);
}

std::size_t Samples::size() const { return empty() ? 0 : store_->original.samples.set.samples.size(); }

}  // namespace rbmo
