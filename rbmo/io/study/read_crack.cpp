#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/damage/crack/crack_model.hpp"
#include "rbmo/io/curve_table.hpp"
#include "rbmo/io/rate_table.hpp"
#include "rbmo/io/spectrum_table.hpp"
#include "rbmo/io/study/model_readers.hpp"
#include "rbmo/io/study/read_expressions.hpp"
#include "rbmo/io/study/read_table.hpp"
#include "rbmo/io/units.hpp"

namespace rbmo::io {
namespace {

// NASGRO's intrinsic crack size, in metres: 0.0015 in.
constexpr double nasgro_intrinsic_size = 0.0381e-3;
// Handbooks give a toughness in MPa sqrt(m). One below this, if read as MPa sqrt(mm), would be a ceramic's.
constexpr double least_metal_toughness = 250;

std::optional<double> in_metres(const std::string& unit) {
  const std::optional<Unit> known = unit_named(unit);
  return known && known->quantity == Quantity::size ? std::optional(known->factor) : std::nullopt;
}

void read_geometry(const Node& node, const Study& study, damage::CrackOptions& options) {
  using damage::Dimensions;
  const damage::Shape shape = options.shape = node["kind"].choice<damage::Shape>();
  options.dimensions = read_expressions<Dimensions>(node, study,
                                                    {{"width", &Dimensions::width},
                                                     {"radius", &Dimensions::radius},
                                                     {"thickness", &Dimensions::thickness},
                                                     {"initial_depth", &Dimensions::initial_depth}});
  options.has_initial_depth = static_cast<bool>(node["initial_depth"]);
  Dimensions& median = options.dimensions.median;
  median.cracks = static_cast<double>(node["cracks"].whole());
  if (2 * median.radius >= median.width)
    node["radius"].fail(fmt::format("is {}, so the hole is as wide as the part", median.radius));
  if (shape == damage::Shape::table) options.beta = read_size_factors(node["table"], geometry_factor_role);
}

void read_law(const Node& node, const Study& study, damage::CrackOptions& options) {
  using Law = damage::LawConstants;
  options.law_kind = node["kind"].choice<damage::LawKind>();
  options.law = read_expressions<Law>(node, study,
                                      {{"C", &Law::C},
                                       {"factor", &Law::C},
                                       {"n", &Law::n},
                                       {"gamma", &Law::gamma},
                                       {"Kc", &Law::Kc},
                                       {"threshold", &Law::threshold},
                                       {"p", &Law::p},
                                       {"q", &Law::q},
                                       {"dK1", &Law::threshold},
                                       {"Cth", &Law::Cth},
                                       {"Cth_negative", &Law::Cth_negative},
                                       {"alpha", &Law::alpha},
                                       {"flow_ratio", &Law::flow_ratio},
                                       {"alpha_threshold", &Law::alpha_threshold},
                                       {"flow_ratio_threshold", &Law::flow_ratio_threshold}});
  if (options.law_kind != damage::LawKind::table) return;
  std::vector<double> ratios;
  for (const Node& item : node["ratios"].items()) ratios.push_back(item.number());
  options.rates = read_growth_rates(read_table(node["table"], growth_rate_table()), ratios);
}

void read_constant_amplitude(const Node& node, const Study& study, damage::CrackOptions& options) {
  using damage::Load;
  if (node["scale"]) node["scale"].fail("is for a spectrum; constant amplitude takes 'max' and 'ratio'");
  if (!node["max"] && !node["bending"]) node["max"].fail("is missing: it must be a number, or a formula in quotes");
  options.load = read_expressions<Load>(
      node, study,
      {{"bending", &Load::bending}, {"duration", &Load::duration}, {"max", &Load::scale}, {"ratio", &Load::ratio}});
}

void read_spectrum_load(const Node& node, const Study& study, damage::CrackOptions& options) {
  using damage::Cycle, damage::Load;
  if (node["max"]) node["max"].fail("is for constant amplitude; a spectrum takes 'scale' and 'duration'");
  const std::optional<double> ratio = node["ratio"].optional_number();
  options.spectrum = read_spectrum(read_table(node["spectrum"], spectrum_table(ratio)), ratio);
  if (std::ranges::none_of(*options.spectrum, [](const Cycle& cycle) { return cycle.max > 0; })) {
    options.warnings.emplace_back("model.load.spectrum has no cycle in tension, so no crack grows");
  }
  double cycles = options.spectrum->empty() ? 1 : 0;
  for (const Cycle& cycle : *options.spectrum) cycles += cycle.count;
  options.load = read_expressions<Load>(
      node, study, {{"bending", &Load::bending}, {"duration", &Load::duration}, {"scale", &Load::scale}},
      {.duration = cycles});
}

void read_load(const Node& node, const Study& study, damage::CrackOptions& options) {
  if (!node) node.fail("is missing: give { max = ..., ratio = ... } or { spectrum = \"file\", scale = ... }");
  node.check_keys();
  (node["spectrum"] ? read_spectrum_load : read_constant_amplitude)(node, study, options);

  const damage::Shape shape = options.shape;
  const bool bends =
      shape == damage::Shape::edge_through || shape == damage::Shape::surface || shape == damage::Shape::corner;
  if (!bends && (node["bending"].is_text() || options.load.median.bending != 0)) {
    node["bending"].fail("has no formula for this geometry: only edge-through, surface and corner cracks take bending");
  }
  if (const std::string unit = lower_case(study.units.time);
      !node["duration"] && !unit.empty() && !unit.starts_with("cyc")) {
    options.warnings.push_back(
        fmt::format("model.load has no duration, so each cycle counts as one unit of time ({})", study.units.time));
  }
}

void read_retardation(const Node& node, const Study& study, damage::CrackOptions& options) {
  if (!node) return;
  using damage::Retardation;
  const auto kind = node["kind"].choice<damage::RetardationKind>();
  if (kind == damage::RetardationKind::none) return node.check_keys();
  const auto retardation = read_expressions<Retardation>(node, study,
                                                         {{"yield", &Retardation::yield},
                                                          {"k", &Retardation::k},
                                                          {"m", &Retardation::m},
                                                          {"shut_off", &Retardation::shut_off}},
                                                         {.kind = kind});
  if (options.spectrum) {
    options.retardation = retardation;
  } else {
    options.warnings.emplace_back("model.retardation has no effect at constant amplitude");
  }
}

void read_lengths(const Node& node, const Study& study, damage::CrackOptions& options) {
  const std::string known = "m, cm, mm, um, in, mil or ft";
  const Node length_unit = node["length_unit"], size_unit = node.root()["units"]["size"];
  const std::optional<double> size = in_metres(study.units.size);
  const auto size_in_metres = [&](std::string_view why) {
    if (!size) size_unit.fail(fmt::format("must be {}, {}", known, why));
    return *size;
  };
  if (length_unit && length_unit.text() != study.units.size) {
    const std::optional<double> length = in_metres(length_unit.text());
    if (!length) length_unit.fail(fmt::format("is '{}', but it must be {}", length_unit.text(), known));
    options.law_length = size_in_metres("for model.length_unit to convert it") / *length;
  }
  if (options.law_kind == damage::LawKind::nasgro) {
    options.intrinsic_size =
        nasgro_intrinsic_size / size_in_metres("since the threshold of the nasgro law holds a length, 0.0381 mm");
  }
  const double toughness = std::min(options.limits.median.toughness, options.law.median.Kc);
  if (!length_unit && size == 1e-3 && lower_case(study.units.stress) == "mpa" && toughness < least_metal_toughness) {
    options.warnings.push_back(
        fmt::format("the toughness, {:.4g}, is read in units of MPa sqrt(mm); if it and the law's constants "
                    "are in metres, set model.length_unit = \"m\"",
                    toughness));
  }
}

}  // namespace

std::shared_ptr<damage::DamageModel> read_crack_model(const Node& node, const Study& study) {
  damage::CrackOptions options{.definitions = study.definitions};
  using Limits = damage::CrackLimits;
  options.limits = read_expressions<Limits>(node, study,
                                            {{"initial_size", &Limits::initial_size},
                                             {"critical_size", &Limits::critical_size},
                                             {"toughness", &Limits::toughness}});
  read_geometry(node["geometry"], study, options);
  read_law(node["law"], study, options);
  read_load(node["load"], study, options);
  read_retardation(node["retardation"], study, options);
  read_lengths(node, study, options);
  if (!node["critical_size"] && !node["toughness"] && !node["law"]["Kc"]) {
    node["critical_size"].fail("is missing: give it, or a toughness, or both");
  }
  return std::make_shared<damage::CrackModel>(study.inputs.names(), std::move(options));
}

}  // namespace rbmo::io
