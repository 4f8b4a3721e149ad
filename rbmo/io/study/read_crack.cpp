#include "rbmo/study/read_crack.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/damage/crack/crack_model.hpp"
#include "rbmo/io/rate_table.hpp"
#include "rbmo/io/spectrum_table.hpp"
#include "rbmo/io/units.hpp"
#include "rbmo/study/read_curve.hpp"
#include "rbmo/study/read_recipe.hpp"
#include "rbmo/study/read_table.hpp"

namespace rbmo::study {
namespace {

using namespace damage;

std::optional<double> in_metres(const std::string& unit) {
  const std::optional<io::Unit> known = io::unit_named(unit);
  return known && known->quantity == io::Quantity::size ? std::optional(known->factor) : std::nullopt;
}

void read_geometry(const Node& node, const Study& study, CrackOptions& options) {
  const Shape shape = options.shape = static_cast<Shape>(node["kind"].choice(
      {"centre-through", "edge-through", "hole-through", "table", "surface", "corner", "hole-corner"}));
  const bool has_hole = shape == Shape::hole_through || shape == Shape::hole_corner;
  std::vector<std::string> others = {"kind"};
  if (has_hole || shape == Shape::table) others.emplace_back(has_hole ? "cracks" : "table");
  ExpressionReader<Dimensions> reader(node, study, others);
  reader.may("width", &Dimensions::width, Rule::positive);
  if (has_hole) reader.need("radius", &Dimensions::radius, Rule::positive);
  if (is_part_through(shape)) {
    reader.need("thickness", &Dimensions::thickness, Rule::positive)
        .may("initial_depth", &Dimensions::initial_depth, Rule::positive);
  } else {
    reader.may("thickness", &Dimensions::thickness, Rule::positive);
  }
  options.dimensions = reader.read();
  options.has_initial_depth = static_cast<bool>(node["initial_depth"]);
  Dimensions& median = options.dimensions.median;
  if (node["cracks"]) median.cracks = static_cast<double>(node["cracks"].whole(1, 2));
  if (2 * median.radius >= median.width)
    node["radius"].fail(fmt::format("is {}, so the hole is as wide as the part", median.radius));
  if (shape == Shape::table) options.beta = read_size_factors(node["table"], io::geometry_factor_role);
}

void read_law(const Node& node, const Study& study, CrackOptions& options) {
  using Law = LawConstants;
  const LawKind kind = options.law_kind =
      static_cast<LawKind>(node["kind"].choice({"paris", "walker", "forman", "nasgro", "table"}));
  if (kind == LawKind::table) {
    options.law =
        ExpressionReader<Law>(node, study, {"kind", "table", "ratios"}).may("factor", &Law::C, Rule::positive).read();
    std::vector<double> ratios;
    for (const Node& item : node["ratios"].items()) ratios.push_back(item.number());
    options.rates = io::read_growth_rates(read_table(node["table"], io::growth_rate_table()), ratios);
    return;
  }
  ExpressionReader<Law> reader(node, study, {"kind"});
  reader.need("C", &Law::C, Rule::positive).need("n", &Law::n, Rule::positive);
  if (kind == LawKind::walker) reader.need("gamma", &Law::gamma, Rule::finite);
  if (kind == LawKind::forman || kind == LawKind::nasgro) reader.need("Kc", &Law::Kc, Rule::positive);
  if (kind == LawKind::nasgro) {
    reader.need("p", &Law::p, Rule::non_negative)
        .need("q", &Law::q, Rule::non_negative)
        .need("dK1", &Law::threshold, Rule::non_negative)
        .need("Cth", &Law::Cth, Rule::finite)
        .may("Cth_negative", &Law::Cth_negative, Rule::finite)
        .need("alpha", &Law::alpha, Rule::positive)
        .need("flow_ratio", &Law::flow_ratio, Rule::below_one)
        .may("alpha_threshold", &Law::alpha_threshold, Rule::positive, "alpha")
        .may("flow_ratio_threshold", &Law::flow_ratio_threshold, Rule::below_one, "flow_ratio");
  } else {
    reader.may("threshold", &Law::threshold, Rule::non_negative);
  }
  options.law = reader.read();
  const Law& median = options.law.median;
  for (const auto& [key, alpha] : {std::pair("alpha", median.alpha), {"alpha_threshold", median.alpha_threshold}}) {
    if (alpha < 1 || alpha > 3)
      node[key].fail(fmt::format("is {}, but it must be from 1 (plane stress) to 3 (plane strain)", alpha));
  }
  for (const auto& [key, ratio] :
       {std::pair("flow_ratio", median.flow_ratio), {"flow_ratio_threshold", median.flow_ratio_threshold}}) {
    if (ratio < 0) node[key].fail(fmt::format("is {}, but it must be from 0 to below 1", ratio));
  }
}

void read_load(const Node& node, const Study& study, CrackOptions& options) {
  if (!node) node.fail("is missing: give { max = ..., ratio = ... } or { spectrum = \"file\", scale = ... }");
  node.allow({"max", "bending", "ratio", "spectrum", "scale", "duration"});
  if (node["spectrum"] && node["max"])
    node["max"].fail("is for constant amplitude; a spectrum takes 'scale' and 'duration'");
  if (!node["spectrum"] && node["scale"])
    node["scale"].fail("is for a spectrum; constant amplitude takes 'max' and 'ratio'");

  ExpressionReader<Load> reader(
      node, study, node["spectrum"] ? std::vector<std::string>{"spectrum", "ratio"} : std::vector<std::string>{});
  reader.may("bending", &Load::bending, Rule::finite).may("duration", &Load::duration, Rule::positive);
  Load defaults;
  if (node["spectrum"]) {
    reader.may("scale", &Load::scale, Rule::non_negative);
    const std::optional<double> ratio = node["ratio"] ? std::optional(node["ratio"].number()) : std::nullopt;
    if (ratio >= 1) node["ratio"].fail(fmt::format("is {}, but it must be below 1", *ratio));
    options.spectrum = io::read_spectrum(read_table(node["spectrum"], io::spectrum_table(ratio)), ratio);
    defaults = {.scale = 1, .duration = options.spectrum->empty() ? 1.0 : 0.0};
    for (const Cycle& cycle : *options.spectrum) defaults.duration += cycle.count;
    if (std::ranges::none_of(*options.spectrum, [](const Cycle& cycle) { return cycle.max > 0; })) {
      options.warnings.emplace_back("model.load.spectrum has no cycle in tension, so no crack grows");
    }
  } else {
    node["bending"] ? reader.may("max", &Load::scale, Rule::finite) : reader.need("max", &Load::scale, Rule::finite);
    reader.may("ratio", &Load::ratio, Rule::below_one);
  }
  options.load = reader.read(defaults);

  const Shape shape = options.shape;
  const bool bends = shape == Shape::edge_through || shape == Shape::surface || shape == Shape::corner;
  if (!bends && (node["bending"].is_text() || options.load.median.bending != 0)) {
    node["bending"].fail("has no formula for this geometry: only edge-through, surface and corner cracks take bending");
  }
  if (const std::string unit = lower_case(study.units.time);
      !node["duration"] && !unit.empty() && !unit.starts_with("cyc")) {
    options.warnings.push_back(
        fmt::format("model.load has no duration, so each cycle counts as one unit of time ({})", study.units.time));
  }
}

void read_retardation(const Node& node, const Study& study, CrackOptions& options) {
  if (!node) return;
  const auto kind = static_cast<RetardationKind>(node["kind"].choice({"none", "wheeler", "willenborg"}));
  if (kind == RetardationKind::none) return node.allow({"kind", "yield", "k", "m", "shut_off"});
  ExpressionReader<Retardation> reader(node, study, {"kind"});
  reader.need("yield", &Retardation::yield, Rule::positive).may("k", &Retardation::k, Rule::positive);
  kind == RetardationKind::wheeler ? reader.need("m", &Retardation::m, Rule::non_negative)
                                   : reader.need("shut_off", &Retardation::shut_off, Rule::above_one);
  const ParameterExpressions<Retardation> recipe = reader.read({.kind = kind});
  if (options.spectrum) {
    options.retardation = recipe;
  } else {
    options.warnings.emplace_back("model.retardation has no effect at constant amplitude");
  }
}

void read_lengths(const Node& node, const Study& study, CrackOptions& options) {
  const std::string known = "m, cm, mm, um, in, mil or ft";
  const Node length_unit = node["length_unit"], size_unit = study.root["units"]["size"];
  const std::optional<double> size = in_metres(study.units.size);
  const auto need_size = [&](std::string_view why) {
    if (!size) size_unit.fail(fmt::format("must be {}, {}", known, why));
    return *size;
  };
  if (length_unit && length_unit.text() != study.units.size) {
    const std::optional<double> length = in_metres(length_unit.text());
    if (!length) length_unit.fail(fmt::format("is '{}', but it must be {}", length_unit.text(), known));
    options.law_length = need_size("for model.length_unit to convert it") / *length;
  }
  if (options.law_kind == LawKind::nasgro) {
    options.intrinsic_size = 0.0381e-3 / need_size("since the threshold of the nasgro law holds a length, 0.0381 mm");
  }
  // Handbooks give MPa sqrt(m), and such a toughness read as MPa sqrt(mm) would be a ceramic's.
  const double toughness = std::min(options.limits.median.toughness, options.law.median.Kc);
  if (!length_unit && size == 1e-3 && lower_case(study.units.stress) == "mpa" && toughness < 250) {
    options.warnings.push_back(
        fmt::format("the toughness, {:.4g}, is read in units of MPa sqrt(mm); if it and the law's constants "
                    "are in metres, set model.length_unit = \"m\"",
                    toughness));
  }
}

}  // namespace

std::shared_ptr<DamageModel> read_crack_model(const Node& node, const Study& study) {
  CrackOptions options{.definitions = study.definitions};
  options.limits = ExpressionReader<CrackLimits>(
                       node, study, {"kind", "let", "geometry", "law", "load", "retardation", "length_unit"})
                       .need("initial_size", &CrackLimits::initial_size, Rule::positive)
                       .may("critical_size", &CrackLimits::critical_size, Rule::positive)
                       .may("toughness", &CrackLimits::toughness, Rule::positive)
                       .read();
  read_geometry(node["geometry"], study, options);
  read_law(node["law"], study, options);
  read_load(node["load"], study, options);
  read_retardation(node["retardation"], study, options);
  read_lengths(node, study, options);
  if (!node["critical_size"] && !node["toughness"] && !node["law"]["Kc"]) {
    node["critical_size"].fail("is missing: give it, or a toughness, or both");
  }
  return std::make_shared<CrackModel>(study.inputs.names(), std::move(options));
}

}  // namespace rbmo::study
