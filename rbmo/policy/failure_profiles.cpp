#include "rbmo/policy/failure_profiles.hpp"

#include "libcore/parallel.hpp"
#include "rbmo/risk/grid/kernel.hpp"

namespace rbmo::policy {

FailureProfiles::FailureProfiles(const ValueFunction& values)
    : values_(&values), tables_(values.model().epochs.size() + 1) {
  const risk::FlushDenormals flushed;
  for (std::size_t e = tables_.size(); e-- > 0;) {
    throw_if_cancelled();
    for (const auto& [situation, set] : values.at(e)) {
      std::vector<Vectors>& tables = tables_[e][situation];
      for (const ConditionalPlan& plan : set.plans)
        tables.push_back(e + 1 == tables_.size() ? set.costs : from_states(e, situation, plan));
    }
  }
}

double FailureProfiles::bytes(const ValueFunction& values) {
  double numbers = 0, rows = 1;
  for (std::size_t e = values.model().epochs.size(); e-- > 0;) {
    if (values.model().epochs[e].advances) rows += 2;
    for (const auto& entry : values.at(e)) numbers += rows * static_cast<double>(entry.second.costs.size());
  }
  return numbers * sizeof(float);
}

Vectors FailureProfiles::from_states(std::size_t epoch, const Situation& situation, const ConditionalPlan& plan) const {
  const PartModel& model = values_->model();
  const Action& action = plan.action;
  const Situation during = PartModel::during(situation, action), after = model.after(epoch, situation, action);
  const std::vector<Vectors>& later = tables_[epoch + 1].at(after);
  Vectors table = later[plan.next[0]];
  if (action.inspects()) {
    const Vectors& results = model.results(after, action.which);
    table.setZero();
    for (Index z = 0; z < results.rows(); ++z)
      table.array() += later[plan.next[std::size_t(z)]].array().rowwise() * results.row(z).array();
  }
  if (model.epochs[epoch].advances) {
    const Vectors earlier = model.before_step(epoch, during, table);
    const Vector is_failed = Vector::Unit(earlier.cols(), earlier.cols() - 1);
    table.resize(earlier.rows() + 2, earlier.cols());
    table.row(0) = earlier.row(0);
    table.row(1) = is_failed;
    table.row(2) = is_failed + model.failing(epoch, during);
    table.bottomRows(earlier.rows() - 1) = earlier.bottomRows(earlier.rows() - 1);
  }
  if (action.repairs()) table = model.before_repair(situation, action.which, table);
  table.row(0).array() += static_cast<float>(values_->prices().work(model, epoch, situation, action));
  return table;
}

Profile FailureProfiles::of(const ConditionalPlan& plan, const Prediction& prediction,
                            const Eigen::VectorXf& scenario_weights) const {
  const Vectors& worked = prediction.worked;
  const std::vector<Vectors>& tables = tables_[prediction.epoch + 1].at(prediction.after);
  Vectors sums = Vectors::Zero(worked.rows(), tables[0].rows());
  for (std::size_t z = 0; z < plan.next.size(); ++z)
    sums.noalias() += prediction.arriving[z] * tables[plan.next[z]].transpose();
  const Index now = values_->model().epochs[prediction.epoch].advances ? 2 : 0;
  const Index future = sums.cols() - 1, failed = worked.cols() - 1;
  Profile profile{sums.col(0).dot(scenario_weights), Eigen::ArrayXd(sums.rows() * (now + future))};
  for (Index h = 0; h < sums.rows(); ++h) {
    auto own = profile.failed.segment(h * (now + future), now + future);
    if (now > 0) {
      own.head<2>() << worked(h, failed), 0;
      for (const Vectors& arriving : prediction.arriving) own[1] += arriving(h, failed);
    }
    own.tail(future) = sums.row(h).tail(future).cast<double>().transpose();
  }
  return profile;
}

}  // namespace rbmo::policy
