#pragma once

#include <string>

#include "rbmo/report/outcome.hpp"
#include "rbmo/store/sample_store.hpp"

namespace rbmo::report {

/// Each population's size, uninspected risk and surrogate.
[[nodiscard]] Json store_json(const store::Store& store, bool reused);
[[nodiscard]] std::string store_summary(const store::Store& store);

}  // namespace rbmo::report
