#include "rbmo/analysis/tradeoff.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/plan_figures.hpp"
#include "rbmo/analysis/detail/responses.hpp"
#include "rbmo/analysis/detail/structure_analyses.hpp"
#include "rbmo/analysis/detail/tradeoff_rows.hpp"
#include "rbmo/analysis/fingerprint.hpp"

namespace rbmo {
namespace analysis {
namespace {

constexpr std::size_t default_most_inspections = 4;

/// Whether a sweep of this key changes the model or its inputs, so that no value can use another's runs.
bool needs_own_runs(const std::string& key) {
  const auto is_under = [&](const char* start) { return key.starts_with(start); };
  if (is_under("repairs")) return !key.ends_with(".cost");
  return !key.empty() &&
         std::ranges::none_of(
             std::array{"methods", "plan", "service.failure_cost", "service.discount_rate", "service.year"}, is_under);
}

/// Marks the rows that no other beats in both cost and risk. Of equal rows, the first is marked.
void mark_front(std::vector<TradeoffRow>& rows) {
  for (TradeoffRow& row : rows) {
    const auto beats = [&](const TradeoffRow& other) {
      if (!other.cost) return false;
      if (other.cost->value == row.cost->value && other.pof.value == row.pof.value) return &other < &row;
      return other.cost->value <= row.cost->value && other.pof.value <= row.pof.value;
    };
    row.on_front = row.cost && std::ranges::none_of(rows, beats);
  }
}

/// The options with every default filled in.
TradeoffOptions completed(TradeoffOptions options, Study& study) {
  set_repair(study, {}, options.safe_stays_safe);
  set_search(study, options.inspections, options.search, {});
  const bool is_stated = options.inspections || study.source.keys.contains("plan.max_inspections");
  options.inspections = is_stated ? study.plan.most_count : default_most_inspections;
  check_names("methods", options.methods, study.method_names());
  check_names("repairs", options.repairs, study.repair_names());
  const auto refuse_repairs = [given = !options.repairs.empty()](const Study& with) {
    if (given && !with.plan.responses.empty())
      throw OptionError("repairs", "cannot go with plan.responses, which name the repairs: sweep one of those instead");
  };
  refuse_repairs(study);
  // A structure's search chooses each location's methods, and each has its own repairs, unless the options name some.
  const bool has_defaults = !study.structure;
  if (has_defaults && options.methods.empty())
    options.methods = options.sweep ? study.plan.methods : study.method_names();
  if (has_defaults && options.repairs.empty())
    options.repairs = options.sweep ? std::vector{study.plan.repair} : study.repair_names();
  if (has_defaults && options.methods.empty()) {
    study.reject("methods", "is missing: a trade-off needs a method, such as [methods.eddy] with a pod");
  }
  if (!options.sweep) return options;

  const std::string& key = options.sweep->key;
  for (const char* own : {"plan.method", "plan.repair", "plan.inspections", "plan.max_inspections"}) {
    if (key == own) throw OptionError("sweep", "cannot take " + key + ": the trade-off has its own option for that");
  }
  if (options.sweep->studies.empty()) throw OptionError("sweep", "has no values");
  for (auto& [value, variant] : options.sweep->studies) {
    if (variant.structure.has_value() != study.structure.has_value())
      throw OptionError("sweep", "cannot compare a structure with a single part");
    check_names("methods", options.methods, variant.method_names());
    check_names("repairs", options.repairs, variant.repair_names());
    refuse_repairs(variant);
    if (!key.starts_with("plan.search")) variant.plan.search = study.plan.search;
    variant.plan.safe_stays_safe |= study.plan.safe_stays_safe;
  }
  return options;
}

class TradeoffTable {
 public:
  TradeoffTable(const Study& study, const TradeoffOptions& options, Context& context)
      : study_(study),
        options_(options),
        context_(context),
        key_(options.sweep ? options.sweep->key : ""),
        base_(planning_case(study, planning_problem(study, context), options.samples, options.storage, context)) {}

  TradeoffResult fill() {
    if (options_.sweep) {
      if (base_.cache.is_reusable()) base_.cache.provide(study_, base_.problem, false);
      base_.cache = base_.cache.without_storage();
      for (const auto& [value, variant] : options_.sweep->studies) add_variant(working_copy(variant, context_), value);
    } else {
      add_rows(study_, base_, "");
    }
    TradeoffResult result;
    result.verified = options_.verify;
    result.sweep = key_;
    result.rows = std::move(rows_);
    mark_front(result.rows);
    for (const std::string& shortfall : shortfalls_) result.miss(shortfall);
    result.model_runs = study_.model->runs() + other_runs_;
    result.surrogate = surrogate_summary(base_.surrogate);
    return result;
  }

 private:
  /// A budget is for the whole sweep: its values share one surrogate, or else get equal shares of the runs.
  void add_variant(Study variant, const std::string& value) {
    std::optional<std::size_t>& budget = variant.accuracy.max_model_runs;
    if (budget && !needs_own_runs(key_)) {
      variant.model = study_.model;
      budget = study_.accuracy.max_model_runs;
      return add_case(variant, planning_problem(variant, context_), base_.surrogate, value);
    }
    if (budget && key_ != "accuracy.max_model_runs") {
      budget = (*budget - std::min(*budget, study_.model->runs())) / options_.sweep->studies.size();
      context_.warn(fmt::format("each value of {} needs runs of its own, so each has a budget of {}", key_, *budget));
    }
    const std::size_t rows_before = rows_.size();
    within_budget(variant, context_, [&](const Study& study) {
      rows_.resize(rows_before);
      shortfalls_.resize(rows_before);
      const samples::PlanningProblem problem = planning_problem(study, context_);
      add_case(study, problem, surrogate_for(study), value);
    });
    other_runs_ += variant.model->runs();
    for (const std::string& warning : variant.model->warnings()) context_.warn(warning);
  }

  /// The values of a sweep share the study's samples where they can.
  void add_case(const Study& study, const samples::PlanningProblem& problem, const SharedSurrogate& surrogate,
                const std::string& value) {
    if (base_.cache.is_reusable() && !problem.is_conditioned() && !surrogate &&
        sample_fingerprint(study) == sample_fingerprint(study_)) {
      base_.problem = problem;
      return add_rows(study, base_, value);
    }
    PlanningCase own{problem, surrogate, {study, context_}};
    add_rows(study, own, value);
  }

  void add_rows(Study study, PlanningCase& planned, const std::string& value) {
    const planning::PlanOptions limits = study.plan;
    if (study.plan.objective != planning::ObjectiveKind::fewest) {
      study.plan.max_pof = study.plan.max_sfpof = study.plan.max_annual_pof = std::nullopt;
    } else if (!limits.limits_a_rate()) {  // With one count, "fewest" seeks the widest margin to the limit.
      study.plan.objective = planning::ObjectiveKind::pof;
    }
    std::vector<RowCase> cases;
    for (const std::string& repair : study.plan.responses.empty() ? options_.repairs : std::vector{limits.repair}) {
      study.plan.repair = repair;
      set_responses(study, planned.problem);
      for (const std::string& method : options_.methods) {
        planned.problem.methods = {named(study.methods, method)};
        check_method(study, planned.problem.methods[0]);
        for (std::size_t count = 0; count <= *options_.inspections; ++count) {
          study.plan.least_count = study.plan.most_count = count;
          cases.push_back({planned.problem, study.plan});
        }
      }
    }
    const std::vector<planning::Assessment> best = solve_rows(study, cases, options_.verify, planned, context_);
    for (std::size_t i = 0; i < cases.size(); ++i) {
      planned.problem = cases[i].problem;
      add_row(planned, best[i], limits, value);
    }
  }

  void add_row(const PlanningCase& planned, const planning::Assessment& best, const planning::PlanOptions& limits,
               const std::string& value) {
    const TradeoffRow& row = rows_.emplace_back(
        TradeoffRow{plan_risk(planned.problem, best), planned.problem.methods.front().name, value,
                    best.search->last.proven_best, false, best.meets(limits), assumptions_of(planned)});
    std::string& shortfall = shortfalls_.emplace_back();
    if (best.inaccuracy.empty()) return;
    shortfall =
        fmt::format("for {} inspections by {} with the repair {}{}, {}", best.plan.size(), row.method, row.plan.repair,
                    key_.empty() ? "" : fmt::format(" at {} = {}", key_, value), best.inaccuracy);
  }

  const Study& study_;
  const TradeoffOptions& options_;
  Context& context_;
  std::string key_;
  PlanningCase base_;
  std::vector<TradeoffRow> rows_;
  std::vector<std::string> shortfalls_;  // One for each row; empty if it has its accuracy.
  std::size_t other_runs_ = 0;           // Of the models of the sweep's studies.
};

TradeoffResult trade_off(AnalysisRun& run, const TradeoffOptions& asked) {
  const TradeoffOptions options = completed(asked, run.study);
  if (run.study.structure) {
    TradeoffResult result = trade_off_structure(run, options);
    mark_front(result.rows);
    return result;
  }
  run.use(run.study.evidence);
  TradeoffResult result;
  const auto work = [&](const Study& study) { result = TradeoffTable(study, options, run.context).fill(); };
  if (options.sweep && needs_own_runs(options.sweep->key)) {
    work(run.study);
  } else {
    within_budget(run.study, run.context, work);
  }
  return result;
}

}  // namespace
}  // namespace analysis

TradeoffResult tradeoff(const Study& study, const TradeoffOptions& options, Context& context) {
  return analysis::run_analysis(study, context,
                                [&](analysis::AnalysisRun& run) { return analysis::trade_off(run, options); });
}

}  // namespace rbmo
