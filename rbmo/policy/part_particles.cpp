#include "rbmo/policy/part_particles.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rbmo/risk/rules.hpp"
#include "rbmo/samples/history.hpp"

namespace rbmo::policy {
namespace {

/// The samples that stand for a repaired part, where a record has asked for many more of the part before it.
constexpr std::size_t most_repaired_particles = 16;
constexpr std::size_t most_unweighted_particles = 4;

struct WeightedNormals {
  sampling::Point normals;
  double weight;
};

/// Some of the points are from the standard normal and the others from the proposal, and they are weighed by the
/// balance heuristic. The first kind keep the sum of the weights steady. With the proposal's alone it would now and
/// then be tiny, and those few lives would hold much of the risk.
///
/// With `has_truth` the first point is the true one. It takes the place of either kind by the same heuristic, so that a
/// point's weight goes with its chance of being the true one.
std::vector<WeightedNormals> draw_points(const sampling::Proposal& proposal, std::size_t count, bool has_truth,
                                         RandomStream random) {
  const std::size_t unweighted = std::min((count + 2) / 3, most_unweighted_particles);
  const auto weighed = [&](sampling::Point u) {
    const double ratio = count > unweighted ? proposal.density_ratio(u) : 0;
    return WeightedNormals{std::move(u),
                           1 / (static_cast<double>(unweighted) + static_cast<double>(count - unweighted) * ratio)};
  };
  std::vector<WeightedNormals> points;
  points.reserve(count);
  std::size_t left = unweighted;
  if (has_truth) {
    points.push_back(weighed(random.normals(proposal.dimension())));
    if (random.uniform() < static_cast<double>(unweighted) * points[0].weight) --left;
  }
  for (; left > 0; --left) points.push_back(weighed(random.normals(proposal.dimension())));
  while (points.size() < count) points.push_back(weighed(proposal.draw(0, 1, random.child(points.size()))));
  return points;
}

}  // namespace

PartParticles::PartParticles(const PartKind& kind, std::span<const double> parameters, RandomStream& random,
                             double& log_likelihood)
    : kind_(&kind), parts_(std::make_shared<std::vector<samples::Part>>(kind.samples)) {
  std::vector<WeightedNormals> points =
      draw_points(kind.proposals.original, kind.samples, true, random.child("in service"));
  double weights = 0, likelihood = 0;
  particles_.reserve(kind.samples);
  for (std::size_t j = 0; j < kind.samples; ++j) {
    auto& [u, weight] = points[j];
    structure::PartInService drawn = kind.in_service(parameters, u);
    const double hazard = drawn.hazard_now();
    weights += weight;
    Particle particle{&(*parts_)[j], drawn.renewed_at, hazard, weight * drawn.record_weight * std::exp(-hazard),
                      weight * drawn.record_weight * risk::failing_between(drawn.hazard_survived, hazard)};
    (*parts_)[j] = std::move(drawn.part);
    likelihood += particle.whole + particle.failed;
    particle.origin = std::make_shared<SampleOrigin>(SampleOrigin{0, std::move(u)});
    if (particle.whole + particle.failed > 0) particles_.push_back(std::move(particle));
  }
  log_likelihood += std::log(likelihood / weights);
  normalise();
  find_critical();
}

void PartParticles::store_histories() {
  const bool with_depth = inspection::any_sees(kind_->problem->methods, damage::Dimension::depth);
  for (Particle& particle : particles_) {
    std::shared_ptr<const damage::Growth>& growth =
        (*parts_)[static_cast<std::size_t>(particle.part - parts_->data())].growth;
    const double oldest = kind_->problem->horizon() - particle.renewed_at;
    if (growth) growth = std::make_shared<samples::History>(samples::History::of(*growth, oldest, with_depth));
    particle.origin = nullptr;
  }
}

void PartParticles::find_critical() {
  for (Particle& particle : particles_)
    particle.critical = particle.whole > 0 ? particle.failing_by(kind_->problem->horizon()) / particle.whole : 0;
}

void PartParticles::normalise() {
  double total = 0;
  for (const Particle& particle : particles_) total += particle.whole + particle.failed;
  failed_ = 0;
  for (Particle& particle : particles_) {
    particle.whole /= total;
    failed_ += particle.failed /= total;
  }
}

void PartParticles::find_safe_time() {
  safe_until_ = infinity;
  for (const Particle& particle : particles_) {
    constexpr double short_of_rounding = 1 - 1e-9;
    const samples::Survival& survival = particle.part->survival;
    const double age = std::min(survival.life(), survival.onset());
    if (particle.whole > 0) safe_until_ = std::min(safe_until_, particle.renewed_at + age * short_of_rounding);
  }
}

double PartParticles::Particle::failing_by(double time) const {
  return whole == 0 ? 0 : whole * risk::failing_between(0, part->survival.hazard(time - renewed_at) - hazard);
}

double PartParticles::failed_by(double time) const {
  if (!may_fail_by(time)) return failed_;
  double failed = failed_;
  for (const Particle& particle : particles_) failed += particle.failing_by(time);
  return std::min(1.0, failed);
}

std::vector<FailingSample> PartParticles::failing_by(double time) const {
  std::vector<FailingSample> failing;
  for (const Particle& particle : particles_) {
    if (const double weight = particle.failing_by(time); weight > 0) failing.push_back({particle.origin, weight});
  }
  return failing;
}

void PartParticles::advance_to(double time) {
  time_ = time;
  if (!may_fail_by(time)) return;
  for (Particle& particle : particles_) {
    if (particle.whole == 0) continue;
    const double hazard = particle.part->survival.hazard(time - particle.renewed_at);
    if (!(hazard > particle.hazard)) continue;
    const double failing = particle.whole * risk::failing_between(0, hazard - particle.hazard);
    particle.failed += failing;
    failed_ += failing;
    particle.whole *= std::exp(particle.hazard - hazard);
    particle.hazard = hazard;
  }
  if (std::ranges::none_of(particles_, [](const Particle& particle) { return particle.whole > 0; })) failed_ = 1;
  failed_ = std::min(1.0, failed_);
  find_safe_time();
}

void PartParticles::reveal(bool has_failed) {
  if (!has_failed && failed_ == 0) return;
  for (Particle& particle : particles_) (has_failed ? particle.whole : particle.failed) = 0;
  normalise();
  failed_ = has_failed ? 1 : 0;
}

const PartParticles::Chances& PartParticles::predict(std::size_t method) {
  const ResultClasses& classes = kind_->results[method];
  const std::size_t count = classes.count();
  auto& [actual, if_critical] = predicted_;
  actual.assign(count, 0);
  if_critical.assign(count, 0);
  likelihoods_.assign((particles_.size() + 1) * count, 0);
  for (std::size_t j = 0; j <= particles_.size(); ++j) {
    const Particle* particle = j < particles_.size() ? &particles_[j] : nullptr;
    const double weight = particle != nullptr ? particle->whole : failed_;
    if (weight == 0) continue;
    const std::span<double> row = std::span(likelihoods_).subspan(j * count, count);
    classes.probabilities(kind_->method(method), particle != nullptr ? particle->part : nullptr,
                          particle != nullptr ? time_ - particle->renewed_at : 0, row);
    for (std::size_t z = 0; z < count; ++z) {
      actual[z] += weight * row[z];
      if (particle != nullptr && actual[z] > 0) if_critical[z] += particle->critical * row[z];
    }
  }
  const double total = std::accumulate(if_critical.begin(), if_critical.end(), 0.0);
  for (std::size_t z = 0; z < count; ++z) if_critical[z] = total > 0 ? if_critical[z] / total : actual[z];
  return predicted_;
}

void PartParticles::observe(std::size_t result) {
  const std::size_t count = predicted_.actual.size();
  for (std::size_t j = 0; j < particles_.size(); ++j) {
    particles_[j].whole *= likelihoods_[j * count + result] / predicted_.actual[result];
    particles_[j].critical *= likelihoods_[j * count + result];
    particles_[j].failed *= likelihoods_[particles_.size() * count + result] / predicted_.actual[result];
  }
  normalise();
}

std::size_t PartParticles::draw_true(RandomStream& random) const {
  double left = random.uniform();
  std::size_t j = 0;
  while (j + 1 < particles_.size() && (left -= particles_[j].whole + particles_[j].failed) > 0) ++j;
  return j;
}

void PartParticles::repair(std::size_t repair, RandomStream& random) {
  const sampling::Proposal& proposal = kind_->proposals.repairs[repair];
  // If the repair keeps something, which sample is the true one stays hidden, and each is repaired twice over. If not,
  // the true one is made known, and the new set are all repairs of it.
  const std::size_t truth = draw_true(random);
  const bool stays_hidden = kind_->keeps_variables(repair);
  const std::size_t each = proposal.dimension() == 0 ? 1
                           : stays_hidden            ? 2
                                                     : std::min(kind_->samples, most_repaired_particles);
  const auto parts = std::make_shared<std::vector<samples::Part>>();
  std::vector<Particle> repaired;
  RandomStream own = random.child(random.below(std::size_t{1} << 52));
  for (std::size_t j = 0; j < particles_.size(); ++j) {
    const Particle& before = particles_[j];
    // Russian roulette keeps the set from growing. It spares the true sample, which the weights allow for.
    const double weight = before.whole + before.failed, kept = most_repaired_particles / 2.0;
    const double chance = std::min(1.0, kept * std::max(weight, 1 / static_cast<double>(particles_.size())));
    if (j != truth && !(stays_hidden && weight > 0 && own.uniform() < chance)) continue;
    for (auto& [u, share] : draw_points(proposal, each, j == truth, own.child(j))) {
      parts->push_back(kind_->linked.after_repair(*before.part, repair, u));
      repaired.push_back({nullptr, time_, 0, stays_hidden ? share * weight / chance : share, 0,
                          std::make_shared<SampleOrigin>(
                              SampleOrigin{1 + repair, std::move(u), stays_hidden ? before.origin : nullptr})});
    }
  }
  for (std::size_t j = 0; j < repaired.size(); ++j) repaired[j].part = &(*parts)[j];
  parts_ = parts;
  particles_ = std::move(repaired);
  find_safe_time();
  normalise();
  find_critical();
}

}  // namespace rbmo::policy
