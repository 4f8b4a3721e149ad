#include "rbmo/report/describe/common.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"

namespace rbmo::report {
namespace {

Json population_field(const PopulationSummary& population) {
  const PopulationSummary::Surrogate& surrogate = population.surrogate;
  const PopulationSummary::Surrogate::Validation& validation = surrogate.validation;
  return {{"samples", population.samples},
          {"pof", population.pof},
          {"surrogate",
           {{"training_points", surrogate.training_points},
            {"converged", surrogate.converged},
            {"pof_history", surrogate.pof_history},
            {"validation",
             {{"rms_error", validation.rms_error},
              {"sign_agreement", validation.sign_agreement},
              {"true", validation.truth},
              {"predicted", validation.predicted}}}}}};
}

}  // namespace

const Study& study_of(const Result& result) {
  if (!result.study) throw InputError("the result has no study, so it cannot be described");
  return *result.study;
}

void add_title(Description& description, const Study& study) {
  if (!study.title.empty()) description.say(study.title + "\n\n", Style::plain, Shown::in_text);
}

void record_rows(Description& description, const std::string& key, const Table& table) {
  if (!table.rows.empty()) description.fields[key] = as_list(table);
}

std::string counted(std::size_t count, const std::string& thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

std::string joined(const std::vector<std::string>& words, const char* separator) {
  return fmt::format("{}", fmt::join(words, separator));
}

std::string estimate_phrase(const Cell& estimate, double confidence, const std::string& unit) {
  const std::string value = with_unit(value_text(estimate), unit), interval = interval_text(estimate);
  if (std::isnan(std::get<Estimate>(estimate.value).value)) return "not known";
  if (interval.empty()) return value + " (with no interval)";
  return fmt::format("{} ({} interval {})", value, percent_text(confidence), interval);
}

std::string risk_phrase(const Estimate& pof, double confidence) {
  return estimate_phrase(probability(pof), confidence);
}

Json store_field(const StoreSummary& store) {
  if (store.classes > 0) return {{"reused", store.reused}, {"classes", store.classes}, {"designs", store.designs}};
  Json repairs = Json::object();
  for (const auto& [name, population] : store.repairs) repairs[name] = population_field(population);
  return {{"reused", store.reused}, {"original", population_field(store.original)}, {"repairs", repairs}};
}

void add_surrogate(Description& description, const std::optional<SurrogateSummary>& surrogate) {
  if (!surrogate) return;
  description.fields["stand_in"] = {{"runs", surrogate->runs},
                                    {"tested_on", surrogate->tested_on},
                                    {"rms_error", by_name(surrogate->rms_error)},
                                    {"true_lives", surrogate->true_lives},
                                    {"predicted_lives", surrogate->predicted_lives}};
  std::vector<std::string> errors;
  for (const auto& [name, error] : surrogate->rms_error) {
    if (name != "life_slope") errors.push_back(fmt::format("{:.2g}% in {}", 100 * error, name));
  }
  std::string text = fmt::format("A surrogate of {} runs stood in for the model.", surrogate->runs);
  if (!errors.empty()) {
    text += fmt::format(" Its error on the last {}, before it learnt them, was {};\nevery interval allows for it.",
                        surrogate->tested_on, list_words(errors, "and"));
  }
  description.say(text, Style::note);
}

void record_checks(Description& description, const std::vector<Named<SamplingCheck>>& checks) {
  for (const auto& [name, check] : checks) {
    description.fields["checks"][name] = {
        {"pof", check.pof ? Json(*check.pof) : Json()}, {"agrees", check.agrees}, {"model_runs", check.model_runs}};
  }
}

Figure check_figure(const std::vector<Named<SamplingCheck>>& checks, const std::string& name) {
  for (const auto& [checked, check] : checks) {
    if (checked != name) continue;
    return {.label = "  by importance sampling",
            .cell = probability(check.pof),
            .page_label = "\u2003by importance sampling",
            .remark = fmt::format("in {} more runs", check.model_runs),
            .is_pof = true};
  }
  return {};
}

void add_posterior_assumptions(Description& description, const std::string& method) {
  description.say("The priors, the damage model and the errors of the measurements are taken as given.",
                  Style::assumption, Shown::on_page);
  std::string text = fmt::format("The posterior was found by the method '{}'.", method);
  if (method == "laplace") text += " It approximates the posterior about its mode, and misses any other mode.";
  description.say(text, Style::assumption, Shown::on_page);
}

}  // namespace rbmo::report
