#include "rbmo/samples/population.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/samples/history.hpp"
#include "sampling/rosenblatt.hpp"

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
  double depth(double age) const override { return whole_->depth(shifted(age)); }
  double strength(double age) const override { return whole_->strength(shifted(age)); }
  std::optional<std::vector<double>> jumps() const override {
    std::optional<std::vector<double>> ages = whole_->jumps();
    if (!ages) return {};
    std::erase_if(*ages, [&](double age) { return age <= served_; });
    for (double& age : *ages) age -= served_;
    return ages;
  }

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

Population::Population(const PlanningProblem& problem, Kind kind, std::size_t repair)
    : problem_(&problem), kind_(kind), repair_(repair) {
  if (kind != Kind::linked) return;
  for (const maintenance::Repair& each : problem.repairs)
    redraws_.push_back(each.inputs ? std::optional(Redraw(*each.inputs, each.kept)) : std::nullopt);
}

Population Population::of_repair(const PlanningProblem& problem, std::size_t repair) {
  return {problem, problem.is_linked() ? Kind::linked : Kind::repaired, repair};
}

const Joint* Population::inputs() const {
  if (kind_ == Kind::original) return &problem_->inputs;
  const std::optional<Joint>& repaired = problem_->repairs[repair_].inputs;
  return repaired ? &*repaired : nullptr;
}

std::size_t Population::dimension() const {
  if (kind_ == Kind::linked) return problem_->inputs.dimension() + redrawn_dimension(repair_);
  return inputs() != nullptr ? inputs()->dimension() : 0;
}

std::size_t Population::redrawn_dimension(std::size_t repair) const {
  return redraws_[repair] ? redraws_[repair]->dimension() : 0;
}

Part Population::grown(Part part) const {
  part.growth = problem_->model->grow(part.inputs);
  part.survival = survival_of(*part.growth, part.inputs, problem_->service, resolution_);
  return part;
}

Part Population::new_part(const Joint& joint, std::span<const double> u) const {
  Part part{.scores = joint.scores(u.first(joint.dimension()))};
  part.inputs = joint.values_of_scores(part.scores);
  return grown(std::move(part));
}

Part Population::after_repair(const Part& before, std::size_t repair, std::span<const double> normals) const {
  const maintenance::Repair& made = problem_->repairs[repair];
  if (!made.inputs) return {.scores = before.scores, .inputs = before.inputs};
  Part part{.scores = redraws_[repair]->scores(before.scores, normals)};
  part.inputs = made.inputs->values_of_scores(part.scores);
  // An earlier repair may have drawn these from other distributions, so it is their values that are kept.
  for (const std::size_t input : made.kept) part.inputs[input] = before.inputs[input];
  for (const std::size_t input : made.kept_constants) part.inputs[input] = before.inputs[input];
  return grown(std::move(part));
}

Part Population::part_in_service(sampling::Point u, double& factor) const {
  u.resize(problem_->inputs.dimension());
  factor = problem_->evidence ? problem_->evidence(u) : 1;
  Part part = new_part(problem_->inputs, u);
  if (const double age = problem_->age_now(); age > 0) {
    factor *= std::exp(-part.survival.hazard(age));
    part.growth = std::make_shared<RemainingGrowth>(part.growth, age);
    part.survival = survival_of(*part.growth, part.inputs, remaining_service(*problem_), resolution_);
  }
  return part;
}

Population Population::compact(bool with_depth) const {
  Population copy = *this;
  copy.resolution_ = Resolution::stored;
  copy.keeps_depth_ = with_depth;
  return copy;
}

Sample Population::draw(sampling::Point u, std::size_t earlier_repairs, RandomStream random) const {
  Sample sample = full_sample(std::move(u), earlier_repairs, random);
  if (resolution_ == Resolution::verified) return sample;
  const auto shrink = [&](Part& part) {
    if (part.growth)
      part.growth = std::make_shared<History>(History::of(*part.growth, problem_->horizon(), keeps_depth_));
  };
  shrink(sample.part);
  std::ranges::for_each(sample.predecessors, shrink);
  return sample;
}

Sample Population::full_sample(sampling::Point u, std::size_t earlier_repairs, RandomStream random) const {
  Sample sample{.u = std::move(u)};
  if (kind_ == Kind::original) {
    sample.part = part_in_service(sample.u, sample.factor);
    return sample;
  }
  if (kind_ == Kind::repaired) {
    if (inputs() != nullptr) sample.part = new_part(*inputs(), sample.u);
    return sample;
  }
  sample.predecessors.reserve(1 + earlier_repairs);
  const Part& original = sample.predecessors.emplace_back(part_in_service(sample.u, sample.factor));
  sample.part = after_repair(original, repair_, std::span(sample.u).subspan(problem_->inputs.dimension()));
  for (std::size_t i = 0; i < earlier_repairs; ++i) {
    const std::size_t repair = i % problem_->repair_populations();
    sample.predecessors.push_back(after_repair(original, repair, random.normals(redrawn_dimension(repair))));
  }
  constexpr std::size_t seeds = std::size_t{1} << 52;  // As many as a uniform number has digits for.
  if (!problem_->repairs_every_find()) sample.seed = random.below(seeds);
  return sample;
}

SampleSet Population::draw_set(const sampling::Proposal& design, std::size_t count, std::size_t earlier_repairs,
                               RandomStream random) const {
  SampleSet set{design, std::vector<Sample>(count)};
  std::vector<sampling::Point> points = sampling::even_points(design, count, random.child("points"));
  parallel_for(count, [&](std::size_t i) {
    Sample& sample = set.samples[i] = draw(std::move(points[i]), earlier_repairs, random.child(i).child("forebears"));
    sample.weight = sample.factor / (static_cast<double>(count) * design.density_ratio(sample.u));
  });
  return set;
}

double Population::log_margin(sampling::Point u) const {
  const bool original = kind_ == Kind::original;
  if (original && problem_->evidence) static_cast<void>(problem_->evidence(u));
  const std::vector<double> values = inputs()->values(u);
  const double life = typical_life(*problem_->model->grow(values), values, problem_->service);
  const double service = problem_->service.life - (original ? problem_->repaired_at : problem_->now);
  return life > 0 ? std::clamp(std::log(life / service), -widest_log_margin, widest_log_margin) : -widest_log_margin;
}

sampling::Proposal Population::adopt(const sampling::Proposal& repaired) const {
  if (inputs() == nullptr) return sampling::Proposal::normal(dimension());
  // The repaired part's own normals are linear in this population's, so the map is found one axis at a time.
  const Joint& joint = *inputs();
  std::vector<sampling::Point> basis(joint.dimension(), sampling::Point(dimension()));
  for (std::size_t axis = 0; axis < dimension(); ++axis) {
    sampling::Point u(dimension());
    u[axis] = 1;
    const std::vector<double> scores =
        redraws_[repair_]->scores(problem_->inputs.scores(u), std::span(u).last(redrawn_dimension(repair_)));
    const std::vector<double> own = joint.normals_of_scores(scores);
    for (std::size_t i = 0; i < own.size(); ++i) basis[i][axis] = own[i];
  }
  return repaired.embedded(basis, dimension());
}

}  // namespace rbmo::samples
