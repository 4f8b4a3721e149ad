// The posterior of a fleet's mean flaw, beside a Markov chain that works out the likelihood anew at each step.
#include <fmt/format.h>

#include <ctime>

#include "libcore/parallel.hpp"
#include "rbmo/analysis/detail/updating_problem.hpp"
#include "rbmo/inference/fleet_likelihood.hpp"
#include "rbmo/inference/posterior.hpp"
#include "rbmo/io/load_study.hpp"

namespace {

using namespace rbmo;

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// Teardowns of plates whose mean flaw is 0.11 mm, spread evenly over `times` ages from 2 to 8 years.
inference::UpdatingProblem fleet_of(std::size_t finds, std::size_t times) {
  const Study study = load_study("data/fleet_flaw_mean.toml");
  const Study truth = with_overrides(study, {"variables.a0.mean=0.11"});
  inference::UpdatingProblem problem = analysis::updating_problem(study);
  problem.evidence.findings.clear();
  RandomStream random(1);
  for (std::size_t i = 0; i < finds; ++i) {
    const double time = 2 + 6 * (static_cast<double>(i % times) + 0.5) / static_cast<double>(times);
    const auto growth = truth.model->grow(truth.inputs.values(random.normals(truth.inputs.dimension())));
    inference::Finding& finding =
        problem.evidence.findings.emplace_back(inference::Finding{"a find", time, study.methods[0]});
    if (time < growth->life()) finding.sizes = {growth->size(time)};
    finding.failed = finding.sizes.empty() ? 1 : 0;
  }
  return problem;
}

void compare(std::size_t finds, std::size_t times) {
  const inference::UpdatingProblem problem = fleet_of(finds, times);
  Context context;
  double start = cpu_seconds();
  const inference::Posterior posterior =
      inference::compute_posterior(problem, {inference::Method::mcmc}, RandomStream(1), context);
  const double seconds = cpu_seconds() - start;
  const std::size_t runs = problem.model_runs();

  constexpr int timed_steps = 5;
  inference::FleetLikelihood direct(problem, RandomStream(1));
  direct.set_lines(posterior.fleet->lines);
  start = cpu_seconds();
  for (int i = 0; i < timed_steps; ++i) static_cast<void>(direct.log_likelihood(posterior.fleet->mode));
  const double plain = (cpu_seconds() - start) / timed_steps * static_cast<double>(posterior.draws.points.size());
  fmt::print("{:>6} {:>6} {:>11} {:>8.2f} {:>14.0f} {:>7.0f} {:>15.3f}\n", finds, times, runs, seconds, plain,
             plain / seconds, posterior.location_error);
}

}  // namespace

int main() {
  fmt::print(" finds  times  model runs    CPU s  plain chain s   ratio  location error\n");
  with_threads(1, [] {
    compare(20, 1);
    compare(1000, 1);
    compare(1000, 1000);
  });
}
