#pragma once

#include <string>

#include "libcore/context.hpp"
#include "rbmo/inspection/pod_fit.hpp"
#include "rbmo/io/evidence_table.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::jobs {

/// Trials, with the roles "size" and either "hit" or "signal". The user names their columns.
[[nodiscard]] io::TableKind trials_table();

/// A POD curve from a column of sizes and a column of hits and misses. Rows that lack either are left out.
[[nodiscard]] Outcome pod_from_hits(const io::Columns& columns, const io::ResultMeanings& meanings,
                                    const inspection::HitMissOptions& options, Context& context);

/// A POD curve from a column of sizes and a column of signals. Rows that lack either are left out.
[[nodiscard]] Outcome pod_from_signals(const io::Columns& columns, const inspection::SignalOptions& options,
                                       Context& context);

}  // namespace rbmo::jobs
