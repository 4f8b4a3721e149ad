#include "rbmo/jobs/tradeoff.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "rbmo/jobs/run_budget.hpp"
#include "rbmo/report/tradeoff_results.hpp"

namespace rbmo::jobs {
namespace {

using Line = report::TradeoffLine;

/// Whether a sweep of this key changes the model or its inputs, so that no value can use another's runs.
bool needs_own_runs(const std::string& key) {
  const auto under = [&](const char* start) { return key.starts_with(start); };
  if (under("repairs")) return !key.ends_with(".cost");
  return !key.empty() &&
         std::ranges::none_of(std::array{"methods", "plan", "service.failure_cost", "service.discount_rate"}, under);
}

class Tradeoff {
 public:
  Tradeoff(const study::Study& study, const TradeoffRequest& request, Context& context)
      : study_(study),
        request_(request),
        context_(context),
        base_(problem_of(study, context)),
        surrogate_(surrogate_for(study, base_)),
        stock_(stock_for(study, base_, surrogate_, request.fresh, context)) {}

  std::vector<Line> run() {
    if (request_.key.empty()) {
      add_lines(study_, base_, surrogate_, stock_, "");
      return lines_;
    }
    std::vector<study::Study> variants;  // All are read first, so that a wrong value stops the work before it starts.
    for (const std::string& value : request_.values) {
      study::Study& variant =
          variants.emplace_back(study::read_study(study_.root.with({request_.key + "=" + value}), study_.out));
      if (!request_.key.starts_with("plan.search")) variant.plan.search = study_.plan.search;
      variant.plan.safe_stays_safe = variant.plan.safe_stays_safe || study_.plan.safe_stays_safe;
    }
    if (stock_.is_saved()) stock_.provide(study_, base_, false);
    Stock shared = stock_.detached();
    for (std::size_t i = 0; i < variants.size(); ++i) add_variant(variants[i], shared, request_.values[i]);
    return lines_;
  }

  [[nodiscard]] std::size_t model_runs() const { return study_.model->runs() + other_runs_; }
  [[nodiscard]] const Surrogate& surrogate() const { return surrogate_; }

 private:
  /// A budget is for the whole sweep: its values share one surrogate, or else get equal shares of the runs.
  void add_variant(study::Study variant, Stock& shared, const std::string& value) {
    const auto add = [&](const study::Study& study, const samples::PlanningProblem& problem,
                         const Surrogate& surrogate) {
      const bool fits = stock_.is_saved() && !problem.is_conditioned() && !surrogate &&
                        sample_fingerprint(study) == sample_fingerprint(study_);
      Stock own(study, Stock::Use::none, context_);
      add_lines(study, problem, surrogate, fits ? shared : own, value);
    };
    std::optional<std::size_t>& budget = variant.accuracy.max_model_runs;
    if (budget && !needs_own_runs(request_.key)) {
      variant.model = study_.model;
      budget = study_.accuracy.max_model_runs;
      return add(variant, problem_of(variant, context_), surrogate_);
    }
    if (budget && request_.key != "accuracy.max_model_runs") {
      budget = (*budget - std::min(*budget, study_.model->runs())) / request_.values.size();
      context_.warn(
          fmt::format("each value of {} needs runs of its own, so each has a budget of {}", request_.key, *budget));
    }
    const std::ptrdiff_t before = std::ssize(lines_);
    static_cast<void>(within_budget(variant, context_, [&](const study::Study& study) {
      lines_.erase(lines_.begin() + before, lines_.end());
      const samples::PlanningProblem problem = problem_of(study, context_);
      add(study, problem, surrogate_for(study, problem));
      return Outcome();
    }));
    other_runs_ += variant.model->runs();
    for (const std::string& warning : variant.model->warnings()) context_.warn(warning);
  }

  void add_lines(study::Study study, samples::PlanningProblem problem, const Surrogate& surrogate, Stock& stock,
                 const std::string& value) {
    const planning::PlanOptions limits = study.plan;
    if (study.plan.objective == planning::ObjectiveKind::fewest) {
      if (!limits.max_sfpof)
        study.plan.objective = planning::ObjectiveKind::pof;  // With one count, "fewest" seeks the widest margin.
    } else {
      study.plan.max_pof = study.plan.max_sfpof = std::nullopt;
    }
    std::optional<planning::Assessment> uninspected;
    for (const std::string& repair : request_.repairs) {
      problem.repair = *std::ranges::find(study.repairs, repair, &maintenance::Repair::name);
      for (const std::string& method : request_.methods) {
        problem.methods = {*std::ranges::find(study.methods, method, &inspection::Method::name)};
        for (std::size_t count = 0; count <= request_.most_inspections; ++count) {
          study.plan.least_count = study.plan.most_count = count;
          const PlanRequest request{.verify = request_.verify, .extras = false};
          const planning::Assessment best =
              count == 0 && uninspected ? *uninspected : solve(study, problem, surrogate, {}, request, stock, context_);
          if (count == 0) uninspected = best;
          lines_.emplace_back(report::PlanContext{study, problem, surrogate != nullptr}, best, limits, value);
        }
      }
    }
  }

  const study::Study& study_;
  const TradeoffRequest& request_;
  Context& context_;
  samples::PlanningProblem base_;
  Surrogate surrogate_;
  Stock stock_;
  std::vector<Line> lines_;
  std::size_t other_runs_ = 0;
};

Outcome table_outcome(const study::Study& study, const TradeoffRequest& request, Context& context) {
  if (request.methods.empty())
    study.root["methods"].fail("is missing: a trade-off needs a method, such as [methods.eddy] with a pod");
  Tradeoff work(study, request, context);
  Outcome outcome = report::tradeoff_outcome(work.run(), study, request.key, request.verify);
  outcome.results["model_runs"] = work.model_runs();
  describe_surrogate(work.surrogate(), outcome);
  return outcome;
}

}  // namespace

Outcome tradeoff(const study::Study& study, const TradeoffRequest& request, Context& context) {
  if (needs_own_runs(request.key)) return table_outcome(study, request, context);
  return within_budget(study, context, [&](const study::Study& own) { return table_outcome(own, request, context); });
}

}  // namespace rbmo::jobs
