#pragma once

// What the descriptions of several analyses share.

#include <iterator>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/samples.hpp"
#include "rbmo/analysis/sampling_check.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::report {

/// What says how a find is dealt with.
enum class Decisions { by_plan, by_policy };

template <class Item>
void append(std::vector<Item>& items, std::vector<Item> more) {
  items.insert(items.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

/// Throws `InputError` for a result that has no study, as one that no analysis made.
[[nodiscard]] const Study& study_of(const Result& result);

/// Heads the text with the study's title, if it has one.
void add_title(Description& description, const Study& study);

/// Makes a field of the table's rows, unless it has none.
void record_rows(Description& description, const std::string& key, const Table& table);

/// "1 part" or "3 parts"
[[nodiscard]] std::string counted(std::size_t count, const std::string& thing);

[[nodiscard]] std::string joined(const std::vector<std::string>& words, const char* separator);

/// "0.0123 (95% interval 0.012 to 0.0126)", for a sentence.
[[nodiscard]] std::string estimate_phrase(const Cell& estimate, double confidence, const std::string& unit = "");
/// The same for a probability of failure.
[[nodiscard]] std::string risk_phrase(const Estimate& pof, double confidence);

/// The field `store`.
[[nodiscard]] Json store_field(const StoreSummary& store);

/// Records the field `stand_in`, and says in the text how well the surrogate did.
void add_surrogate(Description& description, const std::optional<SurrogateSummary>& surrogate);

/// Records the field `checks`, if there are any.
void record_checks(Description& description, const std::vector<Named<SamplingCheck>>& checks);

/// The check of the figure of this name, to be shown below it. It is empty if there is none.
[[nodiscard]] Figure check_figure(const std::vector<Named<SamplingCheck>>& checks, const std::string& name);

/// Lists on the page what a posterior rests on.
void add_posterior_assumptions(Description& description, const std::string& method);

}  // namespace rbmo::report
