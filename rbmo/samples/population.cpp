#include "rbmo/samples/population.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"

namespace rbmo::samples {
namespace {

/// Lives of 0 and infinity are held to this logarithmic margin, so that kriging and the pilot see finite numbers.
constexpr double widest_log_margin = 12;

/// The rest of a history, for a part that has served for a while.
class RemainingGrowth : public damage::Growth {
 public:
  RemainingGrowth(std::shared_ptr<const Growth> whole, double served) : whole_(std::move(whole)), served_(served) {}
  double life() const override { return whole_->life() - served_; }
  double size(double age) const override { return whole_->size(shifted(age)); }
  double strength(double age) const override { return whole_->strength(shifted(age)); }

 private:
  double shifted(double age) const { return last_age(whole_->life(), age + served_); }
  std::shared_ptr<const Growth> whole_;
  double served_;
};

maintenance::Service remaining_service(const PlanningProblem& problem) {
  maintenance::Service service = problem.service;
  service.life = problem.horizon();
  return service;
}

}  // namespace

Population::Population(const PlanningProblem& problem, Kind kind) : problem_(&problem), kind_(kind) {
  if (kind == Kind::linked) redraw_.emplace(*problem.repair.inputs, problem.repair.kept);
}

std::optional<Population> Population::of_repairs(const PlanningProblem& problem) {
  if (!problem.repair.inputs) return {};
  return Population(problem, problem.is_linked() ? Kind::linked : Kind::repaired);
}

std::size_t Population::dimension() const {
  if (kind_ == Kind::repaired) return problem_->repair.inputs->dimension();
  return problem_->inputs.dimension() + (redraw_ ? redraw_->dimension() : 0);
}

Part Population::new_part(const Joint& joint, std::vector<double> scores) const {
  Part part{.scores = std::move(scores)};
  part.inputs = joint.values_of_scores(part.scores);
  part.growth = problem_->model->grow(part.inputs);
  part.survival = survival_of(*part.growth, part.inputs, problem_->service);
  return part;
}

Part Population::part_in_service(sampling::Point u, double& factor) const {
  u.resize(problem_->inputs.dimension());
  factor = problem_->evidence ? problem_->evidence(u) : 1;
  Part part = new_part(problem_->inputs, problem_->inputs.scores(u));
  if (problem_->now > 0) {
    factor *= std::exp(-part.survival.hazard(problem_->now));
    part.growth = std::make_shared<RemainingGrowth>(part.growth, problem_->now);
    part.survival = survival_of(*part.growth, part.inputs, remaining_service(*problem_));
  }
  return part;
}

Sample Population::draw(sampling::Point u, std::size_t earlier_repairs, RandomStream random) const {
  Sample sample{.u = std::move(u)};
  if (kind_ == Kind::original) {
    sample.part = part_in_service(sample.u, sample.factor);
    return sample;
  }
  const Joint& repaired = *problem_->repair.inputs;
  if (kind_ == Kind::repaired) {
    sample.part = new_part(repaired, repaired.scores(sample.u));
    return sample;
  }
  sample.predecessors.reserve(1 + earlier_repairs);
  const std::vector<double> kept = sample.predecessors.emplace_back(part_in_service(sample.u, sample.factor)).scores;
  sample.part = new_part(repaired, redraw_->scores(kept, std::span(sample.u).last(redraw_->dimension())));
  for (std::size_t i = 0; i < earlier_repairs; ++i) {
    sample.predecessors.push_back(new_part(repaired, redraw_->scores(kept, random.normals(redraw_->dimension()))));
  }
  return sample;
}

SampleSet Population::draw_set(const sampling::Proposal& design, std::size_t count, std::size_t earlier_repairs,
                               RandomStream random) const {
  SampleSet set{design, std::vector<Sample>(count)};
  parallel_for(count, [&](std::size_t i) {
    Sample& sample = set.samples[i] =
        draw(design.draw(i, count, random.child(i)), earlier_repairs, random.child(i).child("forebears"));
    sample.weight = sample.factor / (static_cast<double>(count) * design.density_ratio(sample.u));
  });
  return set;
}

double Population::log_margin(sampling::Point u) const {
  const bool original = kind_ == Kind::original;
  if (original && problem_->evidence) static_cast<void>(problem_->evidence(u));
  const std::vector<double> inputs = (original ? problem_->inputs : *problem_->repair.inputs).values(u);
  const double life = typical_life(*problem_->model->grow(inputs), inputs, problem_->service);
  return life > 0 ? std::clamp(std::log(life / (original ? problem_->service.life : problem_->horizon())),
                               -widest_log_margin, widest_log_margin)
                  : -widest_log_margin;
}

sampling::Proposal Population::adopt(const sampling::Proposal& repaired) const {
  // The repaired part's own normals are linear in this population's, so the map is found one axis at a time.
  const Joint& joint = *problem_->repair.inputs;
  std::vector<sampling::Point> basis(joint.dimension(), sampling::Point(dimension()));
  for (std::size_t axis = 0; axis < dimension(); ++axis) {
    sampling::Point u(dimension());
    u[axis] = 1;
    const std::vector<double> scores =
        redraw_->scores(problem_->inputs.scores(u), std::span(u).last(redraw_->dimension()));
    const std::vector<double> own = joint.normals_of_scores(scores);
    for (std::size_t i = 0; i < own.size(); ++i) basis[i][axis] = own[i];
  }
  return repaired.embedded(basis, dimension());
}

}  // namespace rbmo::samples
