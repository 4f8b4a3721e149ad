#include "rbmo/inference/finding_integrals.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/inference/line_sampling.hpp"

namespace rbmo::inference {
namespace {

/// The sizing error is integrated over cells of true size, each a third of its sd wide, out to six sds from each find.
constexpr double cells_per_sd = 3;
constexpr int cells_each_side = 18;
/// A crack passes its last sizes within a very short piece of a line. An exact find there has no density unless that
/// piece is resolved, so its panel may be halved more often.
constexpr int most_halvings = 7, most_halvings_for_a_find = 24;
/// Added to each probability, so that a finding that the model cannot explain does not make the whole likelihood 0.
constexpr double least_probability = 1e-12;

double normal_pdf(double u) { return std::exp(normal_log_pdf(u)); }

/// A size on the scale where its error is normal, in cell widths.
double in_cells(const Finding& finding, double log_size) {
  return (finding.sizing_is_log ? log_size : std::exp(log_size)) * cells_per_sd / finding.sizing_sd;
}

double log_size_of(const Finding& finding, double cell) {
  const double value = cell * finding.sizing_sd / cells_per_sd;
  return finding.sizing_is_log ? value : std::log(std::max(value, 0.0));
}

double outcome_probability(const Finding& finding, const inspection::Pod& pod, double size) {
  return finding.missed ? pod.missed(size) : pod.found(size);
}

std::size_t first_from(const std::vector<double>& sorted, double value) {
  return static_cast<std::size_t>(std::ranges::lower_bound(sorted, value) - sorted.begin());
}

}  // namespace

bool Panel::is_smooth() const {
  constexpr double most_curvature = 0.2;  // Of the rise over the panel. Up to 0.5 the parabola is monotonic.
  const auto [first, centre, last] = log_sizes;
  if (std::ranges::max(log_sizes) == infinity) return std::ranges::min(log_sizes) == infinity;
  return std::abs(first + last - 2 * centre) <= most_curvature * std::abs(last - first) + 1e-12;
}

void FindingGroup::prepare() {
  if (finds.empty()) return;
  std::ranges::stable_sort(finds, {}, &Find::size);
  for (const Find& find : finds) log_sizes.push_back(std::log(find.size));
  least_log_size = log_sizes.front();
  most_log_size = log_sizes.back();
  if (representative->sizing_sd == 0) return;
  for (const double log_size : log_sizes) {
    for (int offset = -cells_each_side; offset <= cells_each_side; ++offset) {
      const double cell = std::floor(in_cells(*representative, log_size)) + offset;
      if (cells.empty() || cell > cells.back()) cells.push_back(cell);
    }
  }
  least_log_size = log_size_of(*representative, cells.front());
  most_log_size = log_size_of(*representative, cells.back() + 1);
}

bool FindingGroup::needs_halving(const Panel& panel, int halvings, const inspection::Pod& pod) const {
  // The quadrature of a smooth panel follows the POD unless that changes by most of its range. A panel that is not
  // smooth is halved until the change is slight. Neither is halved where it holds a negligible probability.
  constexpr double most_smooth_change = 0.6, negligible_mass = 1e-5;
  constexpr double most_rough_change = 0.01, negligible_error = 1e-7;
  const auto [least, most] = std::ranges::minmax(panel.log_sizes);
  if (least == infinity) return false;
  const bool smooth = panel.is_smooth();
  if (!smooth && cells.empty()) {
    const std::size_t next = first_from(log_sizes, least);
    if (next < log_sizes.size() && log_sizes[next] <= most) return halvings < most_halvings_for_a_find;
  }
  if (halvings >= most_halvings) return false;
  if (!smooth && !cells.empty() && least <= most_log_size && most >= least_log_size) return true;
  if (failed != 0 && most == infinity) return true;
  if (clear == 0) return false;
  const double change = std::abs(pod.missed(std::exp(least)) - (most == infinity ? 0 : pod.missed(std::exp(most))));
  const double mass =
      2 * panel.weight * panel.half_width * normal_pdf(std::max(std::abs(panel.middle) - panel.half_width, 0.0));
  return smooth ? change > most_smooth_change && mass > negligible_mass
                : change > most_rough_change && change * mass > negligible_error;
}

FindingIntegrals::FindingIntegrals(const FindingGroup& group)
    : group_(&group), sums_(first_find_sum + (group.cells.empty() ? group.finds.size() : 2 * group.cells.size())) {}

void FindingIntegrals::add(const Panel& panel, const inspection::Pod& pod) {
  const auto [first, centre, last] = panel.log_sizes;
  if (panel.is_smooth() && centre < infinity) {
    add_parabola(
        {panel.weight, panel.middle, panel.half_width, centre, (last - first) / 2, (first + last) / 2 - centre}, pod);
    return;
  }
  const double quarter = panel.half_width / 2;
  for (const double side : {-1.0, 1.0}) {
    const double middle = panel.middle + side * quarter, from = side < 0 ? first : centre,
                 to = side < 0 ? centre : last;
    if (from < infinity && to < infinity) {
      add_parabola({panel.weight, middle, quarter, (from + to) / 2, (to - from) / 2, 0}, pod);
    } else {
      add_failed(from == infinity ? middle - quarter : middle, to == infinity ? middle + quarter : middle,
                 panel.weight);
      if (from < infinity) add_parabola({panel.weight, middle - quarter / 2, quarter / 2, from, 0, 0}, pod);
      if (to < infinity) add_parabola({panel.weight, middle + quarter / 2, quarter / 2, to, 0, 0}, pod);
    }
  }
}

double FindingIntegrals::Parabola::mass(double t) const {
  return weight * half_width * normal_pdf(middle + t * half_width);
}

void FindingIntegrals::add_failed(double from, double to, double weight) {
  const double mass = weight * (normal_cdf(to) - normal_cdf(from));
  sums_[mass_sum] += mass;
  sums_[failed_sum] += mass;
}

void FindingIntegrals::add_parabola(const Parabola& parabola, const inspection::Pod& pod) {
  for (const auto& [t, weight] : gauss_legendre) {
    const double mass = weight * parabola.mass(t), log_size = parabola.at(t);
    sums_[mass_sum] += mass;
    sums_[log_size_sum] += mass * log_size;
    sums_[log_square_sum] += mass * log_size * log_size;
    if (group_->clear != 0) sums_[missed_sum] += mass * pod.missed(std::exp(log_size));
  }
  if (group_->finds.empty() ||
      parabola.value + parabola.curvature + std::abs(parabola.slope) < group_->least_log_size ||
      parabola.value + parabola.curvature - std::abs(parabola.slope) > group_->most_log_size) {
    return;
  }
  if (group_->cells.empty()) {
    add_crossings(parabola, pod);
  } else {
    add_to_cells(parabola, pod);
  }
}

void FindingIntegrals::add_crossings(const Parabola& parabola, const inspection::Pod& pod) {
  const std::vector<double>& log_sizes = group_->log_sizes;
  const auto [low, high] = std::minmax({parabola.at(-1), parabola.at(1)});
  for (std::size_t i = first_from(log_sizes, low); i < log_sizes.size() && log_sizes[i] < high; ++i) {
    const double rise = log_sizes[i] - parabola.value;
    const double steepness =
        std::sqrt(std::max(parabola.slope * parabola.slope + 4 * parabola.curvature * rise, 1e-24));
    const double t = 2 * rise / (parabola.slope + std::copysign(steepness, parabola.slope));
    sums_[first_find_sum + i] +=
        parabola.mass(t) / steepness * outcome_probability(*group_->representative, pod, group_->finds[i].size);
  }
}

void FindingIntegrals::add_to_cells(const Parabola& parabola, const inspection::Pod& pod) {
  const std::vector<double>& cells = group_->cells;
  // Each is under an eighth of an sd long, so nearly straight.
  constexpr int least_pieces = 4, pieces_per_half_width = 16;
  const int pieces = least_pieces + static_cast<int>(pieces_per_half_width * parabola.half_width);
  const double width = 2.0 / pieces;
  for (int piece = 0; piece < pieces; ++piece) {
    const double t = -1 + (piece + 0.5) * width;
    const double mass = width * parabola.mass(t);
    const auto [low, high] = std::minmax({in_cells(*group_->representative, parabola.at(t - width / 2)),
                                          in_cells(*group_->representative, parabola.at(t + width / 2))});
    for (std::size_t i = first_from(cells, std::floor(low)); i < cells.size() && cells[i] <= high; ++i) {
      const double from = std::max(low, cells[i]), to = std::min(high, cells[i] + 1), centre = (from + to) / 2;
      const double found =
          mass * (high > low ? (to - from) / (high - low) : 1) *
          outcome_probability(*group_->representative, pod, std::exp(log_size_of(*group_->representative, centre)));
      sums_[first_find_sum + 2 * i] += found;
      sums_[first_find_sum + 2 * i + 1] += found * (centre - cells[i]);
    }
  }
}

void FindingIntegrals::merge(const FindingIntegrals& other, double factor) { add_scaled(sums_, factor, other.sums_); }

double FindingIntegrals::density(std::size_t find) const {
  const std::vector<double>& cells = group_->cells;
  if (cells.empty()) return std::max(sums_[first_find_sum + find], 0.0) / sums_[mass_sum];
  const Finding& representative = *group_->representative;
  const double measured = in_cells(representative, group_->log_sizes[find]);
  double sum = 0;
  for (std::size_t i = first_from(cells, std::floor(measured) - cells_each_side);
       i < cells.size() && cells[i] <= measured + cells_each_side; ++i) {
    const double mass = sums_[first_find_sum + 2 * i];
    if (mass <= 0) continue;
    const double centroid = cells[i] + std::clamp(sums_[first_find_sum + 2 * i + 1] / mass, 0.0, 1.0);
    sum += mass * normal_pdf((measured - centroid) / cells_per_sd);
  }
  return sum / representative.sizing_sd * (representative.sizing_is_log ? 1 : group_->finds[find].size) /
         sums_[mass_sum];
}

double FindingIntegrals::log_size_sd(std::size_t find) const {
  const double whole = std::max(sums_[mass_sum] - sums_[failed_sum], 1e-300), mean = sums_[log_size_sum] / whole;
  const double sizing =
      group_->representative->sizing_sd / (group_->representative->sizing_is_log ? 1 : group_->finds[find].size);
  return std::sqrt(std::max(sums_[log_square_sum] / whole - mean * mean, 0.0) + sizing * sizing);
}

double FindingIntegrals::log_likelihood() const {
  const auto log_of = [](double probability) { return std::log(std::max(probability, 0.0) + least_probability); };
  double sum = group_->clear * log_of(missed()) + group_->failed * log_of(failed());
  for (std::size_t i = 0; i < group_->finds.size(); ++i) sum += group_->finds[i].weight * log_of(density(i));
  return sum;
}

}  // namespace rbmo::inference
