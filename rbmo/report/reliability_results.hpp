#pragma once

#include "libcore/joint.hpp"
#include "rbmo/report/format.hpp"
#include "rbmo/report/outcome.hpp"
#include "sampling/approximation_check.hpp"
#include "sampling/form.hpp"
#include "sampling/reliability.hpp"

namespace rbmo::report {

/// Adds the design point to the results, and returns it as a table with the most important variables first.
[[nodiscard]] std::string describe_design_point(const Joint& inputs, const sampling::FormResult& form, Json& results);

/// Adds the branches of the failure region and the estimate's convergence.
void describe_sampling(const Joint& inputs, const sampling::Reliability& found, Json& results);

/// Adds `checks.NAME` to the results, and a row to the summary if the check has a figure.
void add_check(const sampling::ApproximationCheck& check, const std::string& name, double figure, double error,
               Json& results, std::vector<Row>& rows);

}  // namespace rbmo::report
