#include "rbmo/damage/crack/crack_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/damage/crack/mean_rate.hpp"

namespace rbmo::damage {
namespace {

/// The integrator's tolerance for a smooth rate. It is fine enough for FORM's finite differences of the life.
constexpr double smooth_tolerance = 1e-7;
/// A plain power of K has no threshold or asymptote to upset the steps, and its life is as smooth with this.
constexpr double power_tolerance = 1e-6;
/// A rate that is summed over the cycles has a kink for each kind of cycle, and a finer tolerance would resolve them
/// all.
constexpr double summed_tolerance = 1e-5;
/// Under a distribution of ranges. A weld toe crack grows a hundredfold and changes its shape all the way, which takes
/// many steps. Its life is then right to 1e-4 as a rule, and to 1e-3 at worst.
constexpr double ranges_tolerance = 1e-4;
/// A fatigue life outside these, in cycles, mostly comes from wrong units.
constexpr double fewest_plausible_cycles = 100, most_plausible_cycles = 1e10;
/// Most cycles of a long-term distribution are too small to do harm, so a life may hold this many times as many.
constexpr double harmless_cycles_factor = 1000;
/// Growth is averaged over a pass, so with fewer passes than this the life may be wrong by more than 5%.
constexpr double fewest_accurate_passes = 20;

}  // namespace

class CrackModel::Part : public Growth {
 public:
  Part(const Crack& crack, CrackPath path) : crack_(crack), path_(std::move(path)) {}

  double life() const override { return path_.life(); }
  double size(double age) const override { return path_.at(age).lengths.surface; }
  double depth(double age) const override {
    return is_part_through(crack_.geometry.shape) ? std::max(crack_.depth(path_.at(age)), 0.0) : Growth::depth(age);
  }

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
    if (path_.ending() == Ending::critical_depth)
      return (life() > 0 ? "the crack reaches the critical depth" : "the crack has the critical depth") + when;
    if (path_.ending() == Ending::condition)
      return fmt::format("the condition of fails_when is met, with a size of {:.4g}{}", size, when);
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
  if (const auto& spectrum = options_->load.spectrum) {
    peak_ = cycles_in_pass_ = 0;
    for (const Cycle& cycle : *spectrum) {
      peak_ = std::max(peak_, cycle.max);
      cycles_in_pass_ += cycle.count;
    }
    for (const Cycle& cycle : *spectrum) {
      if (cycle.max > 0) cycles_.push_back({cycle.max / peak_, cycle.min / peak_, cycle.count});
    }
    if (options_->retardation.median.kind == RetardationKind::none) cycles_ = merged(std::move(cycles_));
  }
  const GrowthLaw law = law_of(medians(), nullptr);
  if (const auto& ranges = options_->load.ranges) {
    ranges_ = std::make_shared<StressRanges>(*ranges, options_->medians, MeanRate::orders_for(law));
  } else if (!options_->rate_formula) {
    median_pass_ = std::make_shared<PassTable>(pass_of(law, medians()));
  }
}

CrackModel::CrackModel(const CrackModel& other)
    : DamageModel(other.input_names()),
      options_(other.options_),
      peak_(other.peak_),
      cycles_in_pass_(other.cycles_in_pass_),
      cycles_(other.cycles_),
      median_pass_(other.median_pass_),
      ranges_(other.ranges_) {}

ModelTraits CrackModel::traits() const {
  return {.has_strength = std::isfinite(toughness_of(medians())), .has_depth = is_part_through(options_->shape)};
}

CrackModel::Values CrackModel::medians() const {
  return {options_->medians,    options_->limits.median,      options_->dimensions.median,
          options_->law.median, options_->load.values.median, options_->retardation.median};
}

double CrackModel::toughness_of(const Values& values) const { return std::min(values.limits.toughness, values.law.Kc); }

Crack CrackModel::crack_of(const Values& values, double range_factor) const {
  const Load& load = values.load;
  const auto divided = [&](double stress) {
    return Stress{(1 - load.bending_share) * stress, load.bending + load.bending_share * stress};
  };
  const Stress stress = divided(options_->load.cycle_max(load) * peak_ * range_factor);
  const double critical_depth = values.limits.critical_depth;
  Crack crack{{options_->shape, values.dimensions, &options_->beta},
              stress,
              options_->load.has_largest ? divided(load.largest)
              : ranges_                  ? Stress{}
                                         : stress,
              values.limits.initial_size,
              values.limits.critical_size,
              toughness_of(values) / std::sqrt(options_->law_length),
              std::isinf(critical_depth) ? critical_depth : std::min(critical_depth, values.dimensions.thickness)};
  Dimensions& dimensions = crack.geometry.dimensions;
  if (!options_->has_initial_depth)
    dimensions.initial_depth = (options_->shape == Shape::embedded ? 2 : 1) * crack.initial_size;
  if (dimensions.weld_length > 0)
    crack.geometry.toe.emplace(dimensions.weld_length, dimensions.thickness, options_->toe_surface_depth);
  return crack;
}

CrackPath::Condition CrackModel::condition_of(const Values& values) const {
  if (!options_->fails_when) return {};
  std::vector<double> all(values.all.begin(), values.all.end());
  all.resize(all.size() + CrackOptions::condition_names.size());
  return [this, all = std::move(all)](double size, double depth, double k) mutable {
    k *= std::sqrt(options_->law_length);
    std::ranges::copy(std::array{size, depth, k}, all.end() - CrackOptions::condition_names.size());
    const double result = (*options_->fails_when)(all);
    if (result != 0 && result != 1) {
      fail(fmt::format("model.fails_when is {} at a size of {:.4g}, but it must be true or false, as a comparison is",
                       std::isnan(result) ? "not a number (NaN)" : fmt::format("{:.4g}", result), size),
           all);
    }
    return result == 1;
  };
}

GrowthLaw CrackModel::law_of(const Values& values, const RateFormula* formula) const {
  return {options_->law_kind, values.law, options_->rates ? &*options_->rates : nullptr, formula};
}

Pass CrackModel::pass_of(const GrowthLaw& law, const Values& values) const {
  if (options_->load.spectrum) return {law, values.retardation, cycles_};
  return {law, {}, std::array{Cycle{1, values.load.ratio, 1}}};
}

CrackModel::History CrackModel::history_of(const Values& values) const {
  std::optional<RateFormula> formula;
  if (options_->rate_formula) {
    // Some of a distribution's ranges pass any toughness, and the formula must say what they do.
    formula.emplace(*options_->rate_formula, std::vector(values.all.begin(), values.all.end()),
                    ranges_ ? infinity : toughness_of(values));
  }
  const GrowthLaw law = law_of(values, formula ? &*formula : nullptr);
  History history = ranges_ ? under_ranges(law, values) : under_cycles(law, values);
  if (formula && history.path.ending() == Ending::no_answer) history.fault = formula->fault();
  return history;
}

CrackModel::History CrackModel::under_cycles(const GrowthLaw& law, const Values& values) const {
  std::optional<Pass> own_pass;  // Made only for a part to which the median part's table does not apply.
  if (!median_pass_ || values.load.ratio != options_->load.values.median.ratio ||
      !median_pass_->applies_to(law, values.retardation)) {
    own_pass = pass_of(law, values);
  }
  const bool retards = values.retardation.kind != RetardationKind::none, is_power = law.is_power() && !retards;
  const double root_length = std::sqrt(options_->law_length),
               to_size_and_time = 1 / (options_->law_length * values.load.period());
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
  const Crack crack = crack_of(values, 1);
  const bool is_summed = own_pass && own_pass->size() > Pass::few_blocks && !is_power;
  return {crack,
          {crack, std::cref(rate), condition_of(values),
           is_power    ? power_tolerance
           : is_summed ? summed_tolerance
                       : smooth_tolerance},
          root_length * (1 - std::max(values.load.ratio, 0.0))};
}

CrackModel::History CrackModel::under_ranges(const GrowthLaw& law, const Values& values) const {
  const RangeMoments moments = moments_in_run(*ranges_, values.all, MeanRate::orders_for(law), *this);
  MeanRate mean(law, values.load.ratio, moments);
  const double root_length = std::sqrt(options_->law_length),
               to_size_and_time = 1 / (options_->law_length * values.load.period());
  const auto rate = [&](double k, double /*length*/) { return mean(k * root_length) * to_size_and_time; };
  const Crack crack = crack_of(values, moments.factor);
  return {crack,
          {crack, std::cref(rate), condition_of(values), ranges_tolerance},
          options_->rates ? root_length * std::exp(moments.of_order[0]->log_halfway()) : 0};
}

std::shared_ptr<const DamageModel> CrackModel::unused_copy() const {
  return std::shared_ptr<const DamageModel>(new CrackModel(*this));
}

void CrackModel::check(const Values& values) const {
  const auto require = [&](bool holds, std::string_view key) { require_possible(holds, key, *this, values.all); };
  const Dimensions& median = options_->dimensions.median;
  const bool has_knee = options_->law_kind == LawKind::two_slope;
  require(values.dimensions.radius > 0 || median.radius == 0, "geometry.radius");
  require(values.dimensions.thickness > 0, "geometry.thickness");
  require(values.dimensions.weld_length > 0 || median.weld_length == 0, "geometry.weld_length");
  require(values.law.n > 0 || options_->rates || options_->rate_formula, has_knee ? "law.n2" : "law.n");
  require(!has_knee || (values.law.n1 > 0 && values.law.n1 != values.law.n), "law.n1");
  require(values.law.alpha > 0, "law.alpha");
  require(values.law.flow_ratio < 1, "law.flow_ratio");
  require(values.law.alpha_threshold > 0, "law.alpha_threshold");
  require(values.law.flow_ratio_threshold < 1, "law.flow_ratio_threshold");
  require(values.retardation.yield > 0, "retardation.yield");
  require(values.retardation.k > 0, "retardation.k");
  require(values.retardation.shut_off > 1, "retardation.shut_off");
}

std::unique_ptr<Growth> CrackModel::run(std::span<const double> inputs) const {
  const std::vector<double> all = options_->definitions.extend(inputs);
  const Values values{all,
                      options_->limits.at(all, *this),
                      options_->dimensions.at(all, *this),
                      options_->law.at(all, *this),
                      options_->load.at(all, *this),
                      options_->retardation.at(all, *this)};
  check(values);
  History history = history_of(values);
  if (history.path.ending() == Ending::no_answer) {
    fail(history.fault.value_or(fmt::format("the crack's growth cannot be integrated beyond a size of {}",
                                            history.path.last().lengths.surface)),
         inputs);
  }
  validity_.note(*options_, history.crack, history.path, history.typical_range);
  return std::make_unique<Part>(history.crack, std::move(history.path));
}

/// Only the median part is judged, since a part from far out in a tail may have an extreme life with the right units.
void CrackModel::warn_of_median_life(std::vector<std::string>& warnings) const {
  const Values values = medians();
  const CrackPath path = history_of(values).path;
  const double passes = path.life() / values.load.period(), cycles = passes * cycles_in_pass_;
  const double most_cycles = most_plausible_cycles * (ranges_ ? harmless_cycles_factor : 1);
  const std::string advice =
      "check the units of the stresses and of the law's constants and toughness (model.length_unit)";
  if (path.ending() == Ending::no_answer) return;
  if (path.life() == 0) {
    warnings.push_back("the median part has failed from the start: " + (path.ending() == Ending::fracture ? advice
                                                                        : path.ending() == Ending::condition
                                                                            ? "check model.fails_when"
                                                                            : "check the units of the sizes"));
  } else if (cycles < fewest_plausible_cycles || (cycles > most_cycles && std::isfinite(cycles))) {
    warnings.push_back(
        fmt::format("the median part lasts {:.3g} cycles, which is absurd for fatigue: {}", cycles, advice));
  } else if (options_->load.spectrum && passes < fewest_accurate_passes) {
    warnings.push_back(
        fmt::format("the median part lasts only {:.3g} passes through the spectrum; growth is averaged over a pass, "
                    "so a life may be wrong by up to one pass",
                    passes));
  }
}

std::vector<std::string> CrackModel::warnings() const {
  std::vector<std::string> warnings = options_->warnings;
  warn_of_median_life(warnings);
  validity_.report(*options_, runs(), warnings);
  return warnings;
}

}  // namespace rbmo::damage
