#include "rbmo/analysis/study.hpp"

#include <fmt/format.h>

namespace rbmo {
namespace {

template <class Item>
std::vector<std::string> names_of(const std::vector<Item>& items) {
  std::vector<std::string> names;
  for (const Item& item : items) names.push_back(item.name);
  return names;
}

}  // namespace

void Study::reject(const std::string& key, const std::string& problem) const {
  if (source.explain) throw InputError(source.explain(key, problem));
  throw KeyError(key.empty() ? "the study" : key, problem);
}

const damage::DamageModel& Study::require_damage_model() const {
  if (limit_state) reject("model.kind", "is 'limit-state', which has no life; use 'rbmo reliability' for it");
  if (!model) reject("model", "is missing: this command needs a damage model");
  return *model;
}

const damage::DamageModel& Study::require_sizes() const {
  if (!require_damage_model().traits().has_size) {
    reject("model", fmt::format("{}gives a life but no size, so an inspection has nothing to find; 'rbmo reliability' "
                                "gives its risk",
                                model_kind.empty() ? "" : "(" + model_kind + ") "));
  }
  return *model;
}

const maintenance::Service& Study::require_service() const {
  if (!service) reject("service.life", "is missing: this command needs the service life");
  return *service;
}

void Study::require_continuous_model(const std::string& analysis) const {
  if (model && model->traits().has_states)
    reject("model.kind", fmt::format("is 'chain', but {} needs a life and a size that vary continuously", analysis));
}

void Study::require_one_part(const std::string& analysis) const {
  if (structure)
    reject("structure",
           fmt::format("cannot go with {}, which is for one part: give that part a study of its own", analysis));
}

std::size_t Structure::parts() const {
  std::size_t sum = 0;
  for (const Location& location : locations) sum += location.count;
  return sum;
}

std::vector<std::string> Study::method_names() const { return names_of(methods); }

std::vector<std::string> Study::repair_names() const { return names_of(repairs); }

}  // namespace rbmo
