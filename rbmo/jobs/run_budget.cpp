#include "rbmo/jobs/run_budget.hpp"

#include <fmt/format.h>

#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/surrogate/adaptive_surrogate.hpp"

namespace rbmo::jobs {
namespace {

using surrogate::Output;

constexpr std::size_t ample_runs = 200'000;  // Enough for most plans on the true model.
constexpr std::size_t reserved_runs = 2000;

}  // namespace

Outcome within_budget(const study::Study& study, Context& context,
                      const std::function<Outcome(const study::Study&)>& job) {
  const std::size_t budget = study.accuracy.max_model_runs.value_or(0);
  if (budget == 0 && study.model && study.model->traits().runs_program) {
    context.warn(
        "without accuracy.max_model_runs, the solver is run for every sample: tens of thousands of times. "
        "With a budget of a few hundred runs, a surrogate stands in.");
  }
  if (budget < ample_runs || !study.model) return job(study);
  study::Study capped = study;
  capped.accuracy.max_model_runs.reset();
  capped.model = std::make_shared<damage::BudgetedModel>(study.model, budget - reserved_runs);
  try {
    return job(capped);
  } catch (const BudgetSpent&) {
    context.warn(fmt::format(
        "accuracy.max_model_runs = {} was nearly spent on the true model, so a surrogate took over", budget));
  }
  return job(study);
}

Surrogate surrogate_for(const study::Study& study, const samples::PlanningProblem& problem) {
  const std::optional<std::size_t> budget = study.accuracy.max_model_runs;
  if (!budget) return nullptr;
  std::vector<Joint> populations{study.inputs};
  for (const maintenance::Repair& repair : study.repairs) {
    if (repair.replaces_variables) populations.push_back(*repair.inputs);
  }
  const surrogate::Coordinates coordinates(populations);
  const std::size_t spent = study.model->runs(), left = *budget - std::min(*budget, spent);
  if (const std::size_t least = surrogate::least_budget(coordinates.dimension()); left < least) {
    throw TargetError(
        fmt::format("the budget of {} runs (accuracy.max_model_runs) is too small: to fit a surrogate of {} variables "
                    "and measure its error "
                    "takes at least {}",
                    *budget, coordinates.dimension(), least + spent));
  }
  const bool with_strength = problem.service.peak_load && study.model->traits().has_strength;
  const surrogate::FitSettings fit{coordinates, problem.service.life, with_strength,
                                   std::min(study.accuracy.error, 0.1) / 200};
  return std::make_shared<surrogate::AdaptiveSurrogate>(std::make_unique<risk::RpiEvaluator>(), study.model,
                                                        surrogate::SurrogateOptions{fit, left, *budget},
                                                        RandomStream(study.seed).child("stand-in"));
}

void describe_surrogate(const Surrogate& surrogate, Outcome& outcome) {
  if (!surrogate || surrogate->training_runs() == 0) return;
  if (outcome.results.contains("store")) {  // Stage 1 knows nothing of the surrogate's error, so it has no interval.
    Json& store = outcome.results["store"];
    store["original"]["pof"]["low"] = store["original"]["pof"]["high"] = nullptr;
    for (Json& repair : store["repairs"]) repair["pof"]["low"] = repair["pof"]["high"] = nullptr;
  }
  const surrogate::HoldoutErrors check = surrogate->holdout_errors();
  Json& json = outcome.results["stand_in"] = {
      {"runs", surrogate->training_runs()}, {"tested_on", check.runs}, {"rms_error", Json::object()}};
  std::vector<std::string> errors;
  for (const auto& [output, name] :
       {std::pair{Output::life, "life"}, {Output::size, "size"}, {Output::strength, "strength"}}) {
    if (std::isnan(check.errors[output])) continue;
    json["rms_error"][name] = check.errors[output];
    errors.push_back(fmt::format("{:.2g}% in {}", 100 * check.errors[output], name));
  }
  if (check.slope_error) json["rms_error"]["life_slope"] = *check.slope_error;
  json["true_lives"] = check.true_lives;
  json["predicted_lives"] = check.predicted_lives;
  outcome.summary += fmt::format("A surrogate of {} runs stood in for the model.", surrogate->training_runs());
  if (!errors.empty()) {
    outcome.summary +=
        fmt::format(" Its error on the last {}, before it learnt them, was {};\nevery interval allows for it.",
                    check.runs, list_words(errors, "and"));
  }
  outcome.summary += "\n";
}

}  // namespace rbmo::jobs
