#pragma once

#include <string>

#include "libcore/monitor.hpp"
#include "libcore/table.hpp"
#include "rbmo/inspection/pod_fit.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::jobs {

/// A POD curve from a column of sizes and a column of hits and misses. Rows that lack either are left out.
[[nodiscard]] Outcome pod_from_hits(const Table& table, const std::string& size_column, const std::string& hit_column,
                                    const inspection::HitMissOptions& options, Monitor& monitor);

/// A POD curve from a column of sizes and a column of signals. Rows that lack either are left out.
[[nodiscard]] Outcome pod_from_signals(const Table& table, const std::string& size_column,
                                       const std::string& signal_column, const inspection::SignalOptions& options,
                                       Monitor& monitor);

}  // namespace rbmo::jobs
