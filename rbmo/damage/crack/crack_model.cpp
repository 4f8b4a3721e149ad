#include "rbmo/damage/crack/crack_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rbmo::damage {
namespace {

/// The integrator's tolerance for a smooth rate. It is fine enough for FORM's finite differences of the life.
constexpr double smooth_tolerance = 1e-7;
/// A rate that is summed over the cycles has a kink for each kind of cycle, and a finer tolerance would resolve them
/// all.
constexpr double summed_tolerance = 1e-5;
/// A crack that ends exactly at the limit of a formula's range must not count as outside it through rounding.
constexpr double largest_depth_ratio = 2.000001, range_margin = 1.000001;
/// A fatigue life outside these, in cycles, mostly comes from wrong units.
constexpr double fewest_plausible_cycles = 100, most_plausible_cycles = 1e10;
/// Growth is averaged over a pass, so with fewer passes than this the life may be wrong by more than 5%.
constexpr double fewest_accurate_passes = 20;

bool fits_newman_raju(const Dimensions& hole) {
  constexpr double rounding = 1e-9;
  const double ratio = hole.radius / hole.thickness;
  return ratio >= 0.5 - rounding && ratio <= 2 + rounding;
}

}  // namespace

class CrackModel::Part : public Growth {
 public:
  Part(const Crack& crack, CrackPath path) : crack_(crack), path_(std::move(path)) {}

  double life() const override { return path_.life(); }
  double size(double age) const override { return path_.at(age).lengths.surface; }

  /// The peak load of a flight keeps the load's mix of tension and bending.
  double strength(double age) const override {
    if (crack_.toughness <= 0) return 0;
    const CrackState state = path_.at(age);
    if (std::isinf(crack_.toughness) || state.lengths.depth <= 0 || state.lengths.surface <= 0) return infinity;
    const auto [tension, bending] = crack_.stress;
    const Tips k = crack_.intensity(state, tension > 0   ? Stress{1, bending / tension}
                                           : bending > 0 ? Stress{0, 1}
                                                         : Stress{1, 0});
    return crack_.toughness / std::max({k.depth, k.surface, 0.0});
  }

  std::string ending() const override {
    const double size = path_.last().lengths.surface;
    const bool broke_through = is_part_through(crack_.geometry.shape) && path_.last().is_through;
    const std::string when = life() <= 0     ? " from the start"
                             : broke_through ? ", after breaking through the thickness"
                                             : "";
    if (path_.ending() == Ending::critical_size)
      return (life() > 0 ? "the crack reaches the critical size" : "the crack is critical") + when;
    if (path_.ending() == Ending::fracture)
      return fmt::format("K reaches the toughness, with a size of {:.4g}{}", size, when);
    if (path_.ending() == Ending::no_ligament) return "no ligament is left" + when;
    if (size <= 0) return "there is no crack";
    if (size > this->size(0))
      return fmt::format("the crack falls below the threshold and stops at a size of {:.4g}", size);
    return "the crack is below the threshold of growth, so it never grows";
  }

 private:
  Crack crack_;
  CrackPath path_;
};

CrackModel::CrackModel(std::vector<std::string> input_names, CrackOptions options)
    : DamageModel(std::move(input_names)), options_(std::make_shared<CrackOptions>(std::move(options))) {
  if (options_->spectrum) {
    peak_ = cycles_in_pass_ = 0;
    for (const Cycle& cycle : *options_->spectrum) {
      peak_ = std::max(peak_, cycle.max);
      cycles_in_pass_ += cycle.count;
    }
    for (const Cycle& cycle : *options_->spectrum) {
      if (cycle.max > 0) cycles_.push_back({cycle.max / peak_, cycle.min / peak_, cycle.count});
    }
    if (options_->retardation.median.kind == RetardationKind::none) cycles_ = merged(std::move(cycles_));
  }
  median_pass_ = std::make_shared<PassTable>(pass_of(medians()));
}

CrackModel::CrackModel(const CrackModel& other)
    : DamageModel(other.input_names()),
      options_(other.options_),
      peak_(other.peak_),
      cycles_in_pass_(other.cycles_in_pass_),
      cycles_(other.cycles_),
      median_pass_(other.median_pass_) {}

ModelTraits CrackModel::traits() const { return {.has_strength = std::isfinite(crack_of(medians()).toughness)}; }

CrackModel::Values CrackModel::medians() const {
  return {options_->limits.median, options_->dimensions.median, options_->law.median, options_->load.median,
          options_->retardation.median};
}

Crack CrackModel::crack_of(const Values& values) const {
  Crack crack{{options_->shape, values.dimensions, &options_->beta},
              {values.load.scale * peak_, values.load.bending},
              values.limits.initial_size,
              values.limits.critical_size,
              std::min(values.limits.toughness, values.law.Kc) / std::sqrt(options_->law_length)};
  if (!options_->has_initial_depth) crack.geometry.dimensions.initial_depth = crack.initial_size;
  return crack;
}

GrowthLaw CrackModel::law_of(const Values& values) const {
  return {options_->law_kind, values.law, options_->rates ? &*options_->rates : nullptr};
}

Pass CrackModel::pass_of(const Values& values) const {
  if (options_->spectrum) return {law_of(values), values.retardation, cycles_};
  return {law_of(values), {}, std::array{Cycle{1, values.load.ratio, 1}}};
}

CrackPath CrackModel::path_of(const Crack& crack, const Values& values) const {
  const GrowthLaw law = law_of(values);
  std::optional<Pass> own_pass;  // Made only for a part to which the median part's table does not apply.
  if (values.load.ratio != options_->load.median.ratio || !median_pass_->applies_to(law, values.retardation))
    own_pass = pass_of(values);
  const bool retards = values.retardation.kind != RetardationKind::none, is_power = law.is_power() && !retards;
  const double root_length = std::sqrt(options_->law_length),
               to_size_and_time = 1 / (options_->law_length * values.load.duration);
  const double weight = (own_pass ? *own_pass : median_pass_->pass()).weight();

  const auto rate = [&](double k, double length) {
    k *= root_length;
    const double scale = law.scale(k);
    if (is_power || weight == 0) return weight == 0 ? 0 : scale * weight * to_size_and_time;
    const DrivingForce force = law.driving_force(k, length / options_->intrinsic_size);
    const double zone_advance = retards ? values.retardation.zone_advance(scale, k, length * options_->law_length) : 0;
    return scale *
           (own_pass ? own_pass->relative_growth(force, zone_advance)
                     : median_pass_->relative_growth(force, zone_advance)) *
           to_size_and_time;
  };
  return {crack, std::cref(rate),
          own_pass && own_pass->size() > Pass::few_blocks && !is_power ? summed_tolerance : smooth_tolerance};
}

std::shared_ptr<const DamageModel> CrackModel::unused_copy() const {
  return std::shared_ptr<const DamageModel>(new CrackModel(*this));
}

std::unique_ptr<Growth> CrackModel::run(std::span<const double> inputs) const {
  const std::vector<double> all = options_->definitions.extend(inputs);
  const Values values{options_->limits.at(all, *this), options_->dimensions.at(all, *this),
                      options_->law.at(all, *this), options_->load.at(all, *this),
                      options_->retardation.at(all, *this)};
  const auto require = [&](bool holds, std::string_view key) {
    if (holds) return;
    fail(fmt::format("model.{} has a value that cannot be; bound its distribution with 'low' and 'high'", key), inputs);
  };
  require(values.dimensions.radius > 0 || options_->dimensions.median.radius == 0, "geometry.radius");
  require(values.dimensions.thickness > 0, "geometry.thickness");
  require(values.law.n > 0 || options_->rates, "law.n");
  require(values.law.alpha > 0, "law.alpha");
  require(values.law.flow_ratio < 1, "law.flow_ratio");
  require(values.law.alpha_threshold > 0, "law.alpha_threshold");
  require(values.law.flow_ratio_threshold < 1, "law.flow_ratio_threshold");
  require(values.load.duration > 0, "load.duration");
  require(values.retardation.yield > 0, "retardation.yield");
  require(values.retardation.k > 0, "retardation.k");
  require(values.retardation.shut_off > 1, "retardation.shut_off");

  const Crack crack = crack_of(values);
  CrackPath path = path_of(crack, values);
  if (path.ending() == Ending::no_answer) {
    fail(fmt::format("the crack's growth cannot be integrated beyond a size of {}", path.last().lengths.surface),
         inputs);
  }
  note_excursions(crack, path, values);
  return std::make_unique<Part>(crack, std::move(path));
}

void CrackModel::note_excursions(const Crack& crack, const CrackPath& path, const Values& values) const {
  const auto note = [&](Excursions& excursions, const auto& is_outside) {
    if (const double share = path.share_where(std::cref(is_outside)); share >= 0) excursions.add(share);
  };
  const Geometry& geometry = crack.geometry;
  if (is_part_through(geometry.shape)) {
    note(too_deep_,
         [](const CrackState& state) { return state.lengths.depth > largest_depth_ratio * state.lengths.surface; });
  }
  if (path.last().lengths.surface > geometry.largest_valid_size(!is_part_through(geometry.shape))) {
    note(too_long_, [&](const CrackState& state) {
      return state.lengths.surface > range_margin * geometry.largest_valid_size(state.is_through);
    });
  }
  if (geometry.shape == Shape::hole_corner && !fits_newman_raju(values.dimensions)) {
    note(odd_hole_, [](const CrackState& state) { return !state.is_through; });
  }
  if (geometry.shape == Shape::table && crack.initial_size < options_->beta.x.front()) {
    note(below_beta_, [&](const CrackState& state) { return state.lengths.surface < options_->beta.x.front(); });
  }
  if (options_->rates) {
    const double to_range = std::sqrt(options_->law_length) * (1 - std::max(values.load.ratio, 0.0));
    note(beyond_rates_, [&](const CrackState& state) {
      const Tips k = crack.intensity(state, crack.stress);
      const double range = std::max(k.depth, k.surface) * to_range;
      return range < options_->rates->lowest_range() || range > options_->rates->highest_range();
    });
  }
}

/// Only the median part is judged, since a part from far out in a tail may have an extreme life with the right units.
void CrackModel::warn_of_median_life(std::vector<std::string>& warnings) const {
  const Values values = medians();
  const CrackPath path = path_of(crack_of(values), values);
  const double passes = path.life() / values.load.duration, cycles = passes * cycles_in_pass_;
  const std::string advice =
      "check the units of the stresses and of the law's constants and toughness (model.length_unit)";
  if (path.ending() == Ending::no_answer) return;
  if (path.life() == 0) {
    warnings.push_back("the median part has failed from the start: " +
                       (path.ending() == Ending::fracture ? advice : "check the units of the sizes"));
  } else if (cycles < fewest_plausible_cycles || (cycles > most_plausible_cycles && std::isfinite(cycles))) {
    warnings.push_back(
        fmt::format("the median part lasts {:.3g} cycles, which is absurd for fatigue: {}", cycles, advice));
  } else if (options_->spectrum && passes < fewest_accurate_passes) {
    warnings.push_back(
        fmt::format("the median part lasts only {:.3g} passes through the spectrum; growth is averaged over a pass, "
                    "so a life may be wrong by up to one pass",
                    passes));
  }
}

std::vector<std::string> CrackModel::warnings() const {
  std::vector<std::string> warnings = options_->warnings;
  warn_of_median_life(warnings);
  const std::string range = "the crack leaves the range of its stress intensity formula: ";
  too_deep_.report(range + "its depth is more than twice its surface length", runs(), warnings);
  const Dimensions& median = options_->dimensions.median;
  const std::string hole =
      range + "the hole's radius over the thickness is outside 0.5 to 2, where Newman and Raju fitted it";
  if (options_->shape == Shape::hole_corner && !fits_newman_raju(median)) {
    warnings.push_back(fmt::format("{} (it is {:.3g} for the median part)", hole, median.radius / median.thickness));
  } else {
    odd_hole_.report(hole, runs(), warnings);
  }
  too_long_.report(
      options_->shape == Shape::table    ? "the crack passes the range of model.geometry.table, whose last beta is kept"
      : is_part_through(options_->shape) ? range + "it spans more than half the width, or 80% once it is through"
                                         : range + "it spans more than 80% of the width",
      runs(), warnings);
  below_beta_.report("the crack is below the range of model.geometry.table, whose first beta is used", runs(),
                     warnings);
  beyond_rates_.report("K leaves the range of model.law.table, which is extended in straight lines on log scales",
                       runs(), warnings);
  return warnings;
}

}  // namespace rbmo::damage
