#pragma once

#include <string>

#include "rbmo/report/outcome.hpp"
#include "rbmo/samples/sample_store.hpp"

namespace rbmo::report {

/// The size, uninspected risk and surrogate of the original population, and of these repairs.
[[nodiscard]] Json store_json(const samples::SampleStore& store, const std::vector<std::string>& repairs, bool reused);
[[nodiscard]] std::string store_summary(const samples::SampleStore& store, const std::vector<std::string>& repairs);

}  // namespace rbmo::report
