#include "rbmo/study/study.hpp"

#include <fmt/format.h>

#include "rbmo/study/read_inputs.hpp"
#include "rbmo/study/read_model.hpp"
#include "rbmo/study/read_model_error.hpp"
#include "rbmo/study/read_plan.hpp"

namespace rbmo::study {
namespace {

/// The work of reading these lists grows faster than their length, so it is checked first.
void check_lengths(const Node& root) {
  const auto check = [](const Node& list, std::size_t most) {
    const std::size_t count = list.is_array() ? list.items().size() : list.is_table() ? list.entries().size() : 0;
    if (count > most) list.fail(fmt::format("has {} entries, past the limit of {}", count, most));
  };
  check(root["correlations"], 5000);
  check(root["methods"], 100);
  check(root["repairs"], 100);
  check(root["model"]["let"], 1000);
  check(root["plan"]["windows"], planning::most_grid_times);
}

Units read_units(const Node& node) {
  node.allow({"time", "size", "stress", "cost"});
  const auto label = [&](const std::string& key) { return node[key] ? node[key].text() : ""; };
  return {label("time"), label("size"), label("stress"), label("cost")};
}

maintenance::Service read_service(const Node& node, const Joint& inputs) {
  node.allow({"life", "flight", "peak_load", "failure_cost", "discount_rate"});
  maintenance::Service service{.life = node["life"].positive()};
  if (const Node flight = node["flight"]) {
    service.flight = flight.positive();
    if (*service.flight > service.life) flight.fail(fmt::format("is longer than the service life, {}", service.life));
  }
  if (const Node peak = node["peak_load"]) {
    service.peak_load = read_distribution(peak, inputs.names(), inputs.medians());
    if (!service.flight && !service.peak_load->is_constant()) {
      node["flight"].fail("is missing: a random peak_load is drawn once in each flight, so give the length of one");
    }
  }
  if (node["failure_cost"]) service.failure_cost = node["failure_cost"].non_negative();
  if (node["discount_rate"]) service.discount_rate = node["discount_rate"].non_negative();
  return service;
}

Accuracy read_accuracy(const Node& node) {
  node.allow({"error", "confidence", "max_model_runs"});
  Accuracy accuracy;
  accuracy.error = node["error"].share(accuracy.error, 1e-6);
  accuracy.confidence = node["confidence"].share(accuracy.confidence, 0.5);
  if (node["max_model_runs"]) accuracy.max_model_runs = node["max_model_runs"].whole(1, 1'000'000'000'000);
  return accuracy;
}

template <class Item>
std::vector<std::string> names_of(const std::vector<Item>& items) {
  std::vector<std::string> names;
  for (const Item& item : items) names.push_back(item.name);
  return names;
}

}  // namespace

const damage::DamageModel& Study::need_damage_model() const {
  if (limit_state) root["model"]["kind"].fail("is 'limit-state', which has no life; use 'rbmo reliability' for it");
  if (!model) root["model"].fail("is missing: this command needs a damage model");
  return *model;
}

const damage::DamageModel& Study::need_sizes() const {
  if (!need_damage_model().traits().has_size) {
    root["model"].fail(
        fmt::format("({}) gives a life but no size, so an inspection has nothing to find; "
                    "'rbmo reliability' gives its risk",
                    root["model"]["kind"].text()));
  }
  return *model;
}

const maintenance::Service& Study::need_service() const {
  if (!service) root["service"]["life"].fail("is missing: this command needs the service life");
  return *service;
}

std::vector<std::string> Study::method_names() const { return names_of(methods); }
std::vector<std::string> Study::repair_names() const { return names_of(repairs); }

Study read_study(const Node& root, const std::filesystem::path& out) {
  root.allow({"title", "seed", "units", "variables", "parameters", "correlations", "model", "service", "methods",
              "repairs", "plan", "accuracy", "observations", "findings", "constraints", "update", "calibration",
              "prognosis", "model_error"});
  check_lengths(root);
  Study study{.root = root, .out = out};
  if (root["title"]) study.title = root["title"].text();
  if (root["seed"]) study.seed = root["seed"].whole(0, std::size_t{1} << 53);
  study.units = read_units(root["units"]);
  study.inputs = read_inputs(root);
  study.definitions = Definitions(study.inputs.names());
  if (root["service"]) study.service = read_service(root["service"], study.inputs);
  study.accuracy = read_accuracy(root["accuracy"]);
  if (root["model"]) read_model(root["model"], study);
  apply_model_error(study);
  if (study.model && study.service && study.service->peak_load && !study.model->traits().has_strength) {
    root["service"]["peak_load"].fail(
        "needs a model with a toughness and a stress intensity, for the load to break it");
  }
  study.methods = read_methods(root, study.inputs);
  study.repairs = read_repairs(root, study.inputs);
  study.plan = read_plan(root["plan"], study);
  return study;
}

}  // namespace rbmo::study
