#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libcore/context.hpp"
#include "libcore/random.hpp"
#include "rbmo/analysis/reliability.hpp"
#include "sampling/approximation_check.hpp"
#include "sampling/form.hpp"
#include "sampling/reliability.hpp"
#include "sampling/sorm.hpp"
#include "sampling/tail_probes.hpp"

namespace rbmo::analysis {

struct MethodResult {
  sampling::Reliability reliability;  // Its runs are all that were made for it.
  double beta = 0;                    // FORM's; for the other methods, the one that the probability amounts to.
  sampling::FormResult form;
  std::optional<sampling::SormResult> sorm;
  std::optional<sampling::ApproximationCheck> check;  // Its runs come on top of the method's own.
  std::string surrogate_shortfall;                    // Why a surrogate's figure cannot be trusted, if it cannot.
};

/// What the methods may know beyond g.
struct LimitStateTraits {
  std::vector<std::string> names;           // Of the variables, for messages. Without them they are numbered.
  std::vector<sampling::Point> directions;  // In which each rises. Without them, the axes serve.
  std::vector<sampling::Component> strata;  // Of the variables that are mixtures.
  bool is_costly = false;                   // Whether only a budget shows that thousands of runs can be afforded.
};

/// Runs one method within `accuracy.max_model_runs`. A method that samples is followed by a short search for the design
/// point, if runs are left. Throws `TargetError` if there is no figure at all.
[[nodiscard]] MethodResult run_method(const sampling::LimitState& state, ReliabilityMethod method,
                                      const Accuracy& accuracy, RandomStream random, Context& context,
                                      const LimitStateTraits& traits = {});

}  // namespace rbmo::analysis
