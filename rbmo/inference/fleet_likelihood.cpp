#include "rbmo/inference/fleet_likelihood.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/inference/moments.hpp"
#include "rbmo/inference/sobol.hpp"

namespace rbmo::inference {
namespace {

constexpr std::size_t most_times = 24;  // Findings at more are interpolated between this many.
constexpr double panel_width = 1.5;     // In sds, before any halving. ln size is close to a parabola over that length.
constexpr double line_half_length = 5.25;  // In sds. It leaves out 1e-7 of the parts.
/// The lines are spread this much wider than the parts along the axis that matters most, and weighted back. Rare large
/// cracks then lie on many lines, not on the outermost few.
constexpr double line_sd = 1.6;
constexpr double tail_start = 4.5;  // In sds. Beyond it the model need have no answer.
/// A panel in which the model has no answer is halved this often, to use the rest of it, and then left out.
constexpr int most_halvings_without_answer = 3;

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

double total_log_likelihood(const std::vector<FindingIntegrals>& integrals) {
  double sum = 0;
  for (const FindingIntegrals& group : integrals) sum += group.log_likelihood();
  return sum;
}

}  // namespace

/// Integrates along lines for one value of the parameters, halving panels where the findings need it.
class FleetLikelihood::LineIntegrator {
 public:
  LineIntegrator(const FleetLikelihood& fleet, std::span<const double> parameters)
      : fleet_(fleet), joint_(fleet.problem_.inputs) {
    const std::size_t parameter_count = fleet.problem_.inputs.parameter_dimension();
    u_.assign(parameters.data(), parameters.data() + parameter_count);
    u_.resize(joint_.dimension());
    add_scaled(u_, 1, fleet.problem_.prior_shift);
    const std::vector<double> medians = joint_.values(u_);
    for (const Input& input : joint_.inputs()) distributions_.push_back(input.distribution.at(medians));
    for (const FindingGroup& group : fleet.groups_) {
      const auto is_variable = [&](std::size_t input) { return !joint_.inputs()[input].is_parameter; };
      pod_varies_.push_back(std::ranges::any_of(group.representative->method.pod.uses(), is_variable));
      pods_.push_back(group.representative->method.pod_for(medians));
      integrals.emplace_back(group);
    }
  }

  void add_line(const Line& line) {
    double from = -line_half_length - line.offset * panel_width;
    for (LinePoint first = evaluate(line, from); from < line_half_length; from += panel_width) {
      LinePoint last = evaluate(line, from + panel_width);
      add_panel(line, first, last, 0);
      first = std::move(last);
    }
  }

  GroupIntegrals integrals;

 private:
  struct LinePoint {
    double position;
    std::vector<double> values;
    std::vector<double> log_sizes;  // None where the model has no answer.
  };

  LinePoint evaluate(const Line& line, double position) const {
    Point u = u_;
    const std::span<double> variables = std::span(u).last(line.through.size());
    add_scaled(variables, 1, line.through);
    if (!variables.empty()) add_scaled(variables, position, fleet_.axes_[0]);
    LinePoint point{position, joint_.scores(u)};
    for (std::size_t i = 0; i < point.values.size(); ++i)
      point.values[i] = distributions_[i].from_normal(point.values[i]);
    try {
      const auto growth = fleet_.problem_.grow(point.values);
      const double life = growth->life();
      for (const double time : fleet_.times_)
        point.log_sizes.push_back(time < life ? log_of_size(growth->size(time)) : infinity);
    } catch (const ModelError&) {
      if (line.weight * std::exp((tail_start * tail_start - position * position) / 2) > line_sd) throw;
      point.log_sizes.clear();
    }
    return point;
  }

  void add_panel(const Line& line, const LinePoint& first, const LinePoint& last, int halvings) {
    const LinePoint middle = evaluate(line, (first.position + last.position) / 2);
    if (first.log_sizes.empty() || middle.log_sizes.empty() || last.log_sizes.empty()) {
      if (halvings >= most_halvings_without_answer) return;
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
      if (pod_varies_[g]) pods_[g] = group.representative->method.pod_for(middle.values);
      if (group.needs_halving(panel_of(group), halvings, pods_[g])) {
        add_panel(line, first, middle, halvings + 1);
        add_panel(line, middle, last, halvings + 1);
        return;
      }
    }
    for (std::size_t g = 0; g < pods_.size(); ++g) integrals[g].add(panel_of(fleet_.groups_[g]), pods_[g]);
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
      if (group.representative == nullptr) group = {.representative = &finding, .time = time};
      group.clear += weight * finding.clear;
      group.failed += weight * finding.failed;
      for (const double size : finding.sizes) group.finds.push_back({size, weight, f});
    }
  }
  for (auto& entry : groups) groups_.emplace_back(std::move(entry.second)).prepare();
}

void FleetLikelihood::choose_axes() {
  constexpr double last_share_of_life = 0.99;  // A part that has failed counts with its size just before.
  constexpr double least_new_share = 1e-4;  // Of a candidate's length. With less left, the axes so far already span it.
  const std::size_t parameter_count = problem_.inputs.parameter_dimension(),
                    count = problem_.inputs.dimension() - parameter_count;
  // The life's slope comes second, where the lines lie most evenly: it is what else decides the size of a large crack.
  std::vector<Point> candidates(2, Point(count));
  parallel_for(count, [&](std::size_t k) {
    for (const double side : {-1.0, 1.0}) {
      Point u(parameter_count + count);
      u[parameter_count + k] = side;
      const auto growth = problem_.grow(problem_.values(u));
      const double life = growth->life();
      if (life <= 0) continue;
      for (const double time : times_) {
        candidates[0][k] +=
            side * log_of_size(time < life ? growth->size(time) : growth->size(last_share_of_life * life));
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
  for (Point& axis : coordinate_axes(count)) candidates.push_back(std::move(axis));
  for (Point& axis : candidates) {
    const double before = norm(axis);
    for (const Point& other : axes_) add_scaled(axis, -dot(axis, other), other);
    const double length = norm(axis);
    if (length <= least_new_share * before || axes_.size() == count) continue;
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
      const double z = normal_quantile(point[k]), spread = k == 1 ? line_sd : 1;
      add_scaled(line.through, spread * z, axes_[k]);
      line.weight *= spread * std::exp((1 - spread * spread) * z * z / 2);
    }
    lines_.push_back(std::move(line));
  }
}

std::vector<FleetLikelihood::GroupIntegrals> FleetLikelihood::integrate(std::span<const double> parameters) const {
  std::vector<GroupIntegrals> all(blocks + 1);
  parallel_for(blocks, [&](std::size_t block) {
    LineIntegrator integrator(*this, parameters);
    for (std::size_t i = block * lines() / blocks; i < (block + 1) * lines() / blocks; ++i) {
      throw_if_cancelled();
      integrator.add_line(lines_[i]);
    }
    all[block] = std::move(integrator.integrals);
  });
  all.back() = all[0];
  for (std::size_t block = 1; block < blocks; ++block) {
    for (std::size_t g = 0; g < groups_.size(); ++g) all.back()[g].merge(all[block][g], 1);
  }
  return all;
}

double FleetLikelihood::log_likelihood(std::span<const double> parameters) const {
  return total_log_likelihood(integrate(parameters).back());
}

std::vector<double> FleetLikelihood::jackknife(std::span<const double> parameters) const {
  const std::vector<GroupIntegrals> all = integrate(parameters);
  std::vector<double> values;
  for (std::size_t block = 0; block < blocks; ++block) {
    GroupIntegrals rest = all.back();
    for (std::size_t g = 0; g < groups_.size(); ++g) rest[g].merge(all[block][g], -1);
    values.push_back(total_log_likelihood(rest));
  }
  values.push_back(total_log_likelihood(all.back()));
  return values;
}

std::vector<std::string> FleetLikelihood::unexplained(std::span<const double> parameters) const {
  const std::vector<Finding>& findings = problem_.evidence.findings;
  double parts = 0;
  for (const Finding& finding : findings)
    parts += finding.clear + finding.failed + static_cast<double>(finding.sizes.size());
  constexpr double false_alarm_rate = 1e-3;  // For all the parts together.
  const double least = false_alarm_rate / parts;
  const GroupIntegrals integrals = integrate(parameters).back();
  std::vector<std::string> messages;
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    const FindingGroup& group = groups_[g];
    for (std::size_t i = 0; i < group.finds.size(); ++i) {
      const Finding& finding = findings[group.finds[i].finding];
      if (group.finds[i].weight < 0.5 || integrals[g].density(i) * integrals[g].log_size_sd(i) >= least) continue;
      messages.push_back(fmt::format("{} (a {} of {} at time {})", finding.label, finding.missed ? "miss" : "find",
                                     group.finds[i].size, finding.time));
    }
    const double time = times_[group.time];
    if (group.clear > 0.5 && integrals[g].missed() < least) {
      messages.push_back(fmt::format("{} (clear parts at time {}, where the method finds every crack)",
                                     group.representative->label, time));
    }
    if (group.failed > 0.5 && integrals[g].failed() < least) {
      messages.push_back(fmt::format("{} (failed parts by time {})", group.representative->label, time));
    }
  }
  return messages;
}

}  // namespace rbmo::inference
