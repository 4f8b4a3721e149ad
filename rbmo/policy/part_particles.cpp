#include "rbmo/policy/part_particles.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/risk/rules.hpp"

namespace rbmo::policy {
namespace {

/// The samples that stand for a repaired part, where a record has asked for many more of the part before it.
constexpr std::size_t most_repaired_particles = 16;

}  // namespace

PartParticles::PartParticles(const PartKind& kind, std::span<const double> parameters, RandomStream& random,
                             double& log_likelihood)
    : kind_(&kind), parts_(std::make_shared<std::vector<samples::Part>>(kind.samples)) {
  const sampling::Proposal& proposal = kind.proposals.original;
  const RandomStream own = random.child("in service");
  double weights = 0, likelihood = 0;
  particles_.reserve(kind.samples);
  for (std::size_t j = 0; j < kind.samples; ++j) {
    const sampling::Point u = j == 0 ? random.normals(proposal.dimension()) : proposal.draw(0, 1, own.child(j));
    structure::PartInService drawn = kind.in_service(parameters, u);
    const double weight = 1 / proposal.density_ratio(u), hazard = drawn.hazard_now();
    weights += weight;
    const Particle particle{&(*parts_)[j], drawn.renewed_at, hazard, weight * drawn.record_weight * std::exp(-hazard),
                            weight * drawn.record_weight * risk::failing_between(drawn.hazard_survived, hazard)};
    (*parts_)[j] = std::move(drawn.part);
    likelihood += particle.whole + particle.failed;
    if (particle.whole + particle.failed > 0) particles_.push_back(particle);
  }
  log_likelihood += std::log(likelihood / weights);
  normalise();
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

double PartParticles::failed_by(double time) const {
  if (!may_fail_by(time)) return failed_;
  double failed = failed_;
  for (const Particle& particle : particles_) {
    if (particle.whole == 0) continue;
    const double hazard = particle.part->survival.hazard(time - particle.renewed_at);
    failed += particle.whole * risk::failing_between(0, hazard - particle.hazard);
  }
  return std::min(1.0, failed);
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

const std::vector<double>& PartParticles::predict(std::size_t method) {
  const ResultClasses& classes = kind_->results[method];
  const std::size_t count = classes.count();
  predicted_.assign(count, 0);
  likelihoods_.assign((particles_.size() + 1) * count, 0);
  for (std::size_t j = 0; j <= particles_.size(); ++j) {
    const Particle* particle = j < particles_.size() ? &particles_[j] : nullptr;
    const double weight = particle != nullptr ? particle->whole : failed_;
    if (weight == 0) continue;
    const std::span<double> row = std::span(likelihoods_).subspan(j * count, count);
    classes.probabilities(kind_->method(method), particle != nullptr ? particle->part : nullptr,
                          particle != nullptr ? time_ - particle->renewed_at : 0, row);
    for (std::size_t z = 0; z < count; ++z) predicted_[z] += weight * row[z];
  }
  return predicted_;
}

void PartParticles::observe(std::size_t result) {
  const std::size_t count = predicted_.size();
  for (std::size_t j = 0; j < particles_.size(); ++j) {
    particles_[j].whole *= likelihoods_[j * count + result] / predicted_[result];
    particles_[j].failed *= likelihoods_[particles_.size() * count + result] / predicted_[result];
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
  // If the repair keeps something, each sample is repaired, and which is the true one stays hidden. If not, the true
  // one is made known, and the new set are all repairs of it.
  const std::size_t truth = draw_true(random);
  const bool stays_hidden = kind_->keeps_variables(repair);
  const std::size_t count = stays_hidden              ? particles_.size()
                            : proposal.dimension() > 0 ? std::min(kind_->samples, most_repaired_particles)
                                                       : 1;
  const auto parts = std::make_shared<std::vector<samples::Part>>(count);
  std::vector<Particle> repaired;
  const RandomStream own = random.child(random.below(std::size_t{1} << 52));
  for (std::size_t j = 0; j < count; ++j) {
    const Particle& before = particles_[stays_hidden ? j : truth];
    const double weight = stays_hidden ? before.whole + before.failed : 1;
    if (weight == 0) continue;
    const sampling::Point u =
        j == (stays_hidden ? truth : 0) ? random.normals(proposal.dimension()) : proposal.draw(0, 1, own.child(j));
    (*parts)[j] = kind_->linked.after_repair(*before.part, repair, u);
    repaired.push_back({&(*parts)[j], time_, 0, weight / proposal.density_ratio(u), 0});
  }
  parts_ = parts;
  particles_ = std::move(repaired);
  find_safe_time();
  normalise();
}

}  // namespace rbmo::policy
