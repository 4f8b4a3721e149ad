#include "rbmo/jobs/tradeoff.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "rbmo/jobs/run_budget.hpp"
#include "rbmo/report/plan_results.hpp"
#include "rbmo/report/plan_summary.hpp"

namespace rbmo::jobs {
namespace {

struct Line {
  std::string value, method, repair;
  planning::RatedPlan best;
  Json json;
  std::string times, inaccuracy;
  bool meets_limits = true, on_front = false;
};

/// Whether a sweep of this key changes the model or its inputs, so that no value can use another's runs.
bool needs_own_runs(const std::string& key) {
  const auto under = [&](const char* start) { return key.starts_with(start); };
  if (under("repairs")) return !key.ends_with(".cost");
  return !key.empty() &&
         std::ranges::none_of(std::array{"methods", "plan", "service.failure_cost", "service.discount_rate"}, under);
}

risk::Problem budgeted_problem(const study::Study& study, Monitor& monitor) {
  risk::Problem problem = problem_of(study, monitor);
  use_stand_in(study, problem);
  return problem;
}

class Tradeoff {
 public:
  Tradeoff(const study::Study& study, const TradeoffRequest& request, Monitor& monitor)
      : study_(study),
        request_(request),
        monitor_(monitor),
        base_(budgeted_problem(study, monitor)),
        stock_(stock_for(study, base_, request.fresh, monitor)) {}

  std::vector<Line> run() {
    if (request_.key.empty()) {
      add_lines(study_, base_, stock_, "");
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
    for (std::size_t i = 0; i < variants.size(); ++i) {
      if (variants[i].accuracy.max_model_runs) {
        add_budgeted_lines(variants[i], shared, request_.values[i]);
        continue;
      }
      const risk::Problem problem = problem_of(variants[i], monitor_);
      const bool fits = stock_.is_saved() && !problem.is_conditioned() &&
                        sample_fingerprint(variants[i]) == sample_fingerprint(study_);
      Stock own(variants[i], Stock::Use::none, monitor_);
      add_lines(variants[i], problem, fits ? shared : own, request_.values[i]);
      other_runs_ += variants[i].model->runs();
      for (const std::string& warning : variants[i].model->warnings()) monitor_.warn(warning);
    }
    return lines_;
  }

  [[nodiscard]] std::size_t model_runs() const { return study_.model->runs() + other_runs_; }
  [[nodiscard]] const risk::Problem& base() const { return base_; }

 private:
  /// The budget is for the whole sweep: its values share one surrogate, or else get equal shares of the runs.
  void add_budgeted_lines(study::Study variant, Stock& shared, const std::string& value) {
    Stock own(variant, Stock::Use::none, monitor_);
    if (!needs_own_runs(request_.key)) {
      variant.model = study_.model;
      variant.accuracy.max_model_runs = study_.accuracy.max_model_runs;
      risk::Problem problem = problem_of(variant, monitor_);
      problem.model = base_.model;
      add_lines(variant, problem, stock_.is_saved() && !problem.is_conditioned() ? shared : own, value);
      return;
    }
    if (std::size_t& budget = *variant.accuracy.max_model_runs; request_.key != "accuracy.max_model_runs") {
      budget = (budget - std::min(budget, study_.model->runs())) / request_.values.size();
      monitor_.warn(
          fmt::format("each value of {} needs runs of its own, so each has a budget of {}", request_.key, budget));
    }
    const std::size_t before = lines_.size();
    static_cast<void>(within_budget(variant, monitor_, [&](const study::Study& study) {
      lines_.resize(before);
      own = Stock(study, Stock::Use::none, monitor_);
      add_lines(study, budgeted_problem(study, monitor_), own, value);
      return Outcome();
    }));
    other_runs_ += variant.model->runs();
    for (const std::string& warning : variant.model->warnings()) monitor_.warn(warning);
  }

  void add_lines(study::Study study, risk::Problem problem, Stock& stock, const std::string& value) {
    const planning::PlanOptions limits = study.plan;
    if (study.plan.objective == planning::Objective::fewest) {
      if (!limits.max_sfpof)
        study.plan.objective = planning::Objective::pof;  // With one count, "fewest" seeks the widest margin.
    } else {
      study.plan.max_pof = study.plan.max_sfpof = std::nullopt;
    }
    std::optional<planning::Assessment> unattended;
    for (const std::string& repair : request_.repairs) {
      problem.repair = *std::ranges::find(study.repairs, repair, &risk::Repair::name);
      for (const std::string& method : request_.methods) {
        problem.methods = {*std::ranges::find(study.methods, method, &inspection::Method::name)};
        for (std::size_t count = 0; count <= request_.most_inspections; ++count) {
          study.plan.least_count = study.plan.most_count = count;
          const PlanRequest request{.certify = request_.certify, .extras = false};
          const planning::Assessment best =
              count == 0 && unattended ? *unattended : solve(study, problem, {}, request, stock, monitor_);
          if (count == 0) unattended = best;
          const report::PlanContext context{study, problem};
          lines_.push_back({value, method, repair, best, report::rated_plan_json(context, best),
                            report::times_text(context, best.plan, " "), best.inaccuracy, best.meets(limits)});
          lines_.back().json.erase("finds");
          lines_.back().json["proven_best"] = best.search->last.proven_best;
        }
      }
    }
  }

  const study::Study& study_;
  const TradeoffRequest& request_;
  Monitor& monitor_;
  risk::Problem base_;
  Stock stock_;
  std::vector<Line> lines_;
  std::size_t other_runs_ = 0;
};

/// Marks the lines that no other beats in both cost and risk. Of equal lines, the first is marked.
void mark_front(std::vector<Line>& lines) {
  const auto point = [](const Line& line) {
    return std::pair(line.best.figures.cost->total.value, line.best.figures.pof.value);
  };
  for (Line& line : lines) {
    const auto beats = [&](const Line& other) {
      if (!other.best.figures.cost) return false;
      return point(other) == point(line)
                 ? &other < &line
                 : point(other).first <= point(line).first && point(other).second <= point(line).second;
    };
    line.on_front = line.best.figures.cost && std::ranges::none_of(lines, beats);
  }
}

std::string table_of(const std::vector<Line>& lines, const study::Study& study, const TradeoffRequest& request) {
  const bool costs = std::ranges::any_of(lines, &Line::on_front), limits = study.plan.max_pof || study.plan.max_sfpof;
  std::vector<report::Row> rows = {{request.key, "repair", "method", "count", "probability of failure",
                                    study.service->flight ? "worst flight" : "", costs ? "cost" : "", "", "times"}};
  for (const Line& line : lines) {
    const risk::Figures& figures = line.best.figures;
    rows.push_back({line.value, line.repair, line.method, std::to_string(line.best.plan.size()),
                    report::with_interval(figures.pof),
                    figures.max_sfpof ? report::rounded(figures.max_sfpof->value) : "",
                    figures.cost ? report::rounded(figures.cost->total.value) : "",
                    std::string(line.on_front ? "*" : "") + (line.meets_limits ? "" : "!"), line.times});
  }
  std::string text = report::aligned(rows) + "\n";
  if (costs) text += "* on the front: no other plan here is both cheaper and safer\n";
  if (limits) text += "! over a limit of the study\n";
  return text + (request.certify ? "Each figure is certified on fresh samples.\n"
                                 : "NOT CERTIFIED: these risks may be far too low.\n");
}

std::string csv_of(const std::vector<Line>& lines, const std::string& key) {
  report::Row header = {"repair", "method", "inspections", "times"};
  for (const std::string name : {"pof", "max_sfpof", "expected_repairs", "cost"})
    header.insert(header.end(), {name, name + "_low", name + "_high"});
  header.insert(header.end(), {"on_front", "meets_limits"});
  if (!key.empty()) header.insert(header.begin(), key);
  std::string text = report::csv_line(header);
  for (const Line& line : lines) {
    const risk::Figures& figures = line.best.figures;
    report::Row row = {line.repair, line.method, std::to_string(line.best.plan.size()), line.times};
    for (const std::optional<Estimate>& estimate :
         {std::optional(figures.pof), figures.max_sfpof, std::optional(figures.expected_repairs),
          figures.cost ? std::optional(figures.cost->total) : std::nullopt}) {
      report::add_cells(row, estimate);
    }
    row.insert(row.end(), {line.on_front ? "1" : "0", line.meets_limits ? "1" : "0"});
    if (!key.empty()) row.insert(row.begin(), line.value);
    text += report::csv_line(row);
  }
  return text;
}

Outcome table_outcome(const study::Study& study, const TradeoffRequest& request, Monitor& monitor) {
  if (request.methods.empty())
    study.root["methods"].fail("is missing: a trade-off needs a method, such as [methods.eddy] with a pod");
  Tradeoff work(study, request, monitor);
  std::vector<Line> lines = work.run();
  mark_front(lines);

  Outcome outcome{
      .results = {{"certified", request.certify}, {"rows", Json::array()}, {"model_runs", work.model_runs()}},
      .summary = (study.title.empty() ? "" : study.title + "\n\n") + table_of(lines, study, request),
      .files = {{"tradeoff.csv", csv_of(lines, request.key)}}};
  if (!request.key.empty()) outcome.results["sweep"] = request.key;
  for (Line& line : lines) {
    line.json.update({{"method", line.method}, {"on_front", line.on_front}, {"meets_limits", line.meets_limits}});
    if (!request.key.empty()) line.json["value"] = line.value;
    outcome.results["rows"].push_back(line.json);
    if (line.inaccuracy.empty()) continue;
    outcome.shortfall +=
        fmt::format("{}for {} inspections by {} with the repair {}, {}", outcome.shortfall.empty() ? "" : "\n",
                    line.best.plan.size(), line.method, line.repair, line.inaccuracy);
  }
  describe_stand_in(work.base(), outcome);
  return outcome;
}

}  // namespace

Outcome tradeoff(const study::Study& study, const TradeoffRequest& request, Monitor& monitor) {
  if (needs_own_runs(request.key)) return table_outcome(study, request, monitor);
  return within_budget(study, monitor, [&](const study::Study& own) { return table_outcome(own, request, monitor); });
}

}  // namespace rbmo::jobs
