#include "rbmo/jobs/update.hpp"

#include "rbmo/analysis/update.hpp"
#include "rbmo/report/report.hpp"

namespace rbmo::jobs {

Outcome update(const Study& study, Monitor& monitor) {
  Study complete = study;
  if (study.model && study.model_kind.empty()) {  // What is observed of a model can only be read with that model.
    complete.source.options.model = study.model;
    const Study with_model = with_overrides(complete, {});
    complete.evidence = with_model.evidence;
    complete.update = with_model.update;
  }
  const UpdateResult result = rbmo::update(complete, {}, monitor);
  const Report report = describe(result);
  return {report.text(), report.files(), result.shortfall};
}

}  // namespace rbmo::jobs
