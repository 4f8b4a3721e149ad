#include "rbmo/inference/fleet_likelihood.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/inference/sobol.hpp"

namespace rbmo::inference {
namespace {

constexpr std::size_t most_times = 24;  // Findings at more are interpolated between this many.
constexpr double panel_width = 1.5, line_reach = 5.25;
/// The lines are spread this much wider than the parts along the axis that matters most, and weighted back. Rare large
/// cracks then lie on many lines, not on the outermost few.
constexpr double line_spread = 1.6;
constexpr double far_out = 4.5;  // In standard deviations. Beyond it the model need have no answer.

double log_of_size(double size) { return std::log(std::max(size, 1e-30)); }

/// The positions of the times that stand for this one, with their weights: itself, or else Lagrange's for a cubic.
std::vector<std::pair<std::size_t, double>> time_weights(const std::vector<double>& times, double time) {
  const auto next = static_cast<std::size_t>(std::ranges::lower_bound(times, time) - times.begin());
  if (next < times.size() && times[next] == time) return {{next, 1}};
  const std::size_t first = std::clamp<std::size_t>(next, 2, times.size() - 2) - 2;
  std::vector<std::pair<std::size_t, double>> weights;
  for (std::size_t i = first; i < first + 4; ++i) {
    double weight = 1;
    for (std::size_t j = first; j < first + 4; ++j) weight *= i == j ? 1 : (time - times[j]) / (times[i] - times[j]);
    weights.emplace_back(i, weight);
  }
  return weights;
}

double sum_of(const std::vector<Tally>& tallies) {
  double sum = 0;
  for (const Tally& tally : tallies) sum += tally.log_likelihood();
  return sum;
}

}  // namespace

/// Walks lines for one value of the parameters, halving panels where the findings need it.
class FleetLikelihood::Sweep {
 public:
  Sweep(const FleetLikelihood& fleet, View parameters) : fleet_(fleet), joint_(fleet.problem_.inputs) {
    const std::size_t leading = fleet.problem_.inputs.parameter_dimension();
    u_.assign(parameters.data(), parameters.data() + leading);
    u_.resize(joint_.dimension());
    add_scaled(u_, 1, fleet.problem_.prior_shift);
    const std::vector<double> medians = joint_.values(u_);
    for (const Input& input : joint_.inputs()) distributions_.push_back(input.distribution.at(medians));
    for (const FindingGroup& group : fleet.groups_) {
      const auto is_variable = [&](std::size_t input) { return !joint_.inputs()[input].is_parameter; };
      pod_varies_.push_back(std::ranges::any_of(group.like->method.pod.uses(), is_variable));
      pods_.push_back(group.like->method.pod_for(medians));
      tallies.emplace_back(group);
    }
  }

  void walk(const Line& line) {
    double from = -line_reach - line.offset * panel_width;
    for (Seen first = look(line, from); from < line_reach; from += panel_width) {
      Seen last = look(line, from + panel_width);
      add_panel(line, first, last, 0);
      first = std::move(last);
    }
  }

  Tallies tallies;

 private:
  struct Seen {
    double position;
    std::vector<double> values;
    std::vector<double> log_sizes;  // None where the model has no answer.
  };

  Seen look(const Line& line, double position) const {
    Point u = u_;
    const std::span<double> variables = std::span(u).last(line.through.size());
    add_scaled(variables, 1, line.through);
    if (!variables.empty()) add_scaled(variables, position, fleet_.axes_[0]);
    Seen seen{position, joint_.scores(u)};
    for (std::size_t i = 0; i < seen.values.size(); ++i) seen.values[i] = distributions_[i].from_normal(seen.values[i]);
    try {
      const auto growth = fleet_.problem_.grow(seen.values);
      const double life = growth->life();
      for (const double time : fleet_.times_)
        seen.log_sizes.push_back(time < life ? log_of_size(growth->size(time)) : infinity);
    } catch (const ModelError&) {
      if (line.weight * std::exp((far_out * far_out - position * position) / 2) > line_spread) throw;
      seen.log_sizes.clear();
    }
    return seen;
  }

  void add_panel(const Line& line, const Seen& first, const Seen& last, int halvings) {
    const Seen middle = look(line, (first.position + last.position) / 2);
    if (first.log_sizes.empty() || middle.log_sizes.empty() || last.log_sizes.empty()) {
      if (halvings >= 3) return;
      add_panel(line, first, middle, halvings + 1);
      add_panel(line, middle, last, halvings + 1);
      return;
    }
    const auto panel_of = [&](const FindingGroup& group) {
      return Panel{middle.position,
                   last.position - middle.position,
                   {first.log_sizes[group.time], middle.log_sizes[group.time], last.log_sizes[group.time]},
                   line.weight};
    };
    for (std::size_t g = 0; g < pods_.size(); ++g) {
      const FindingGroup& group = fleet_.groups_[g];
      if (pod_varies_[g]) pods_[g] = group.like->method.pod_for(middle.values);
      if (group.needs_halving(panel_of(group), halvings, pods_[g])) {
        add_panel(line, first, middle, halvings + 1);
        add_panel(line, middle, last, halvings + 1);
        return;
      }
    }
    for (std::size_t g = 0; g < pods_.size(); ++g) tallies[g].add(panel_of(fleet_.groups_[g]), pods_[g]);
  }

  const FleetLikelihood& fleet_;
  const Joint& joint_;
  Point u_;
  std::vector<Distribution> distributions_;
  std::vector<inspection::Pod> pods_;
  std::vector<bool> pod_varies_;
};

FleetLikelihood::FleetLikelihood(const UpdatingProblem& problem, RandomStream random)
    : problem_(problem), random_(random) {
  form_groups();
  choose_axes();
}

void FleetLikelihood::form_groups() {
  const std::vector<Finding>& findings = problem_.evidence.findings;
  std::set<double> times;
  for (const Finding& finding : findings) times.insert(finding.time);
  times_.assign(times.begin(), times.end());
  if (times_.size() > most_times) {
    times_.resize(most_times);
    for (std::size_t i = 0; i < most_times; ++i) {
      times_[i] = std::lerp(*times.begin(), *times.rbegin(), static_cast<double>(i) / (most_times - 1));
    }
  }
  std::map<std::tuple<std::size_t, std::string, double, bool, bool>, FindingGroup> groups;
  for (std::size_t f = 0; f < findings.size(); ++f) {
    const Finding& finding = findings[f];
    for (const auto& [time, weight] : time_weights(times_, finding.time)) {
      FindingGroup& group =
          groups[{time, finding.method.name, finding.sizing_sd, finding.sizing_is_log, finding.missed}];
      if (group.like == nullptr) group = {.like = &finding, .time = time};
      group.clear += weight * finding.clear;
      group.failed += weight * finding.failed;
      for (const double size : finding.sizes) group.finds.push_back({size, weight, f});
    }
  }
  for (auto& entry : groups) groups_.emplace_back(std::move(entry.second)).prepare();
}

void FleetLikelihood::choose_axes() {
  const std::size_t leading = problem_.inputs.parameter_dimension(), count = problem_.inputs.dimension() - leading;
  // The life's slope comes second, where the lines lie most evenly: it is what else decides the size of a large crack.
  Rows candidates = zero_rows(2, count);
  parallel_for(count, [&](std::size_t k) {
    for (const double side : {-1.0, 1.0}) {
      Point u(leading + count);
      u[leading + k] = side;
      const auto growth = problem_.grow(problem_.values(u));
      const double life = growth->life();
      if (life <= 0) continue;
      for (const double time : times_) {
        candidates[0][k] += side * log_of_size(time < life ? growth->size(time) : growth->size(0.99 * life));
      }
      candidates[1][k] += side * std::log(std::min(life, 1e30));
    }
  });
  const bool sizes_vary = dot(candidates[0], candidates[0]) > 0;
  for (const Finding& finding : problem_.evidence.findings) {
    if (sizes_vary || finding.sizes.empty() || finding.sizing_sd > 0) continue;
    throw InputError(finding.label +
                     " has exact sizes, but no variable makes the size differ from part to part. Give "
                     "the sizing error as 'sd' or 'log_sd', or add such a variable.");
  }
  for (Point& axis : identity_rows(count)) candidates.push_back(std::move(axis));
  for (Point& axis : candidates) {
    const double before = norm(axis);
    for (const Point& other : axes_) add_scaled(axis, -dot(axis, other), other);
    const double length = norm(axis);
    if (length <= 1e-4 * before || axes_.size() == count) continue;
    for (double& element : axis) element /= length;
    axes_.push_back(axis);
  }
}

void FleetLikelihood::set_lines(std::size_t count) {
  lines_.clear();
  for (Point point : sobol_points(count, std::max<std::size_t>(axes_.size(), 2), random_)) {
    std::swap(point[0], point[1]);
    Line line{Point(axes_.size()), point[0]};
    for (std::size_t k = 1; k < axes_.size(); ++k) {
      const double z = normal_quantile(point[k]), spread = k == 1 ? line_spread : 1;
      add_scaled(line.through, spread * z, axes_[k]);
      line.weight *= spread * std::exp((1 - spread * spread) * z * z / 2);
    }
    lines_.push_back(std::move(line));
  }
}

std::vector<FleetLikelihood::Tallies> FleetLikelihood::tally(View parameters) const {
  std::vector<Tallies> all(blocks + 1);
  parallel_for(blocks, [&](std::size_t block) {
    Sweep sweep(*this, parameters);
    for (std::size_t i = block * lines() / blocks; i < (block + 1) * lines() / blocks; ++i) {
      throw_if_cancelled();
      sweep.walk(lines_[i]);
    }
    all[block] = std::move(sweep.tallies);
  });
  all.back() = all[0];
  for (std::size_t block = 1; block < blocks; ++block) {
    for (std::size_t g = 0; g < groups_.size(); ++g) all.back()[g].merge(all[block][g], 1);
  }
  return all;
}

double FleetLikelihood::log_likelihood(View parameters) const { return sum_of(tally(parameters).back()); }

std::vector<double> FleetLikelihood::jackknife(View parameters) const {
  const std::vector<Tallies> all = tally(parameters);
  std::vector<double> values;
  for (std::size_t block = 0; block < blocks; ++block) {
    Tallies rest = all.back();
    for (std::size_t g = 0; g < groups_.size(); ++g) rest[g].merge(all[block][g], -1);
    values.push_back(sum_of(rest));
  }
  values.push_back(sum_of(all.back()));
  return values;
}

std::vector<std::string> FleetLikelihood::unexplained(View parameters) const {
  const std::vector<Finding>& findings = problem_.evidence.findings;
  double parts = 0;
  for (const Finding& finding : findings)
    parts += finding.clear + finding.failed + static_cast<double>(finding.sizes.size());
  const double least = 1e-3 / parts;
  const Tallies tallies = tally(parameters).back();
  std::vector<std::string> messages;
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    const FindingGroup& group = groups_[g];
    for (std::size_t i = 0; i < group.finds.size(); ++i) {
      const Finding& finding = findings[group.finds[i].finding];
      if (group.finds[i].weight < 0.5 || tallies[g].density(i) * tallies[g].log_spread(i) >= least) continue;
      messages.push_back(fmt::format("{} (a {} of {} at time {})", finding.label, finding.missed ? "miss" : "find",
                                     group.finds[i].size, finding.time));
    }
    const double time = times_[group.time];
    if (group.clear > 0.5 && tallies[g].missed() < least) {
      messages.push_back(
          fmt::format("{} (clear parts at time {}, where the method finds every crack)", group.like->label, time));
    }
    if (group.failed > 0.5 && tallies[g].failed() < least) {
      messages.push_back(fmt::format("{} (failed parts by time {})", group.like->label, time));
    }
  }
  return messages;
}

}  // namespace rbmo::inference
