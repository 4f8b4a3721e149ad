#include "rbmo/io/schema/key.hpp"

namespace rbmo::io::schema {
namespace {

const std::vector<std::string> model_kinds = {"formula", "limit-state", "curve", "crack", "strain-life", "external", "function"};
const std::vector<std::string> geometry_kinds = {"centre-through", "edge-through", "hole-through", "table", "surface", "corner", "hole-corner"};
const std::vector<std::string> law_kinds = {"paris", "walker", "forman", "nasgro", "table"};
const std::vector<std::string> retardation_kinds = {"none", "wheeler", "willenborg"};
const std::vector<std::string> interpolations = {"linear", "log"};

constexpr Bounds negative{.high = 0, .excludes_high = true};
constexpr Bounds constraint_factor{.low = 1, .high = 3, .reason = "it must be from 1 (plane stress) to 3 (plane strain)"};
constexpr Bounds flow_stress_ratio{.low = 0, .high = 1, .excludes_high = true, .reason = "it must be from 0 to below 1"};

constexpr Key model_schema[] = {
    {.path = "model", .type = Type::table, .help = "The damage model, which turns the inputs into a life and a history of crack size. See [models](models.md)."},
    {.path = "model.kind", .type = Type::kind, .required = true, .choices = &model_kinds, .help = "The kind of model."},
    {.path = "model.let", .type = Type::text, .arity = Arity::list, .most_entries = 1000, .help = "Definitions for its formulas, such as `\"k = 2 * C\"`. Each may use those before it."},

    {.path = "model.life", .type = Type::formula, .kinds = "formula", .required = true, .help = "The age at failure."},
    {.path = "model.size", .type = Type::formula, .kinds = "formula", .help = "The size at the age `t`. Without it the part cannot be inspected."},
    {.path = "model.g", .type = Type::formula, .kinds = "limit-state", .required = true, .help = "The limit state function. Failure is g ≤ 0."},

    {.path = "model.growth", .type = Type::data, .kinds = "curve", .required = true, .help = "The growth curve: time and size."},
    {.path = "model.interpolation", .type = Type::choice, .kinds = "curve", .fallback = "linear", .choices = &interpolations, .help = "Whether the size or its logarithm is linear between rows."},
    {.path = "model.stress_intensity", .type = Type::data, .kinds = "curve", .help = "Size, and K for a unit of stress."},
    {.path = "model.initial_size", .type = Type::formula, .kinds = "curve", .fallback = Derived{"the curve's first size"}, .bounds = non_negative, .help = "Where the part enters the curve."},
    {.path = "model.speed", .type = Type::formula, .kinds = "curve", .fallback = 1.0, .bounds = non_negative, .help = "How many times as fast as the curve the crack grows."},
    {.path = "model.critical_size", .type = Type::formula, .kinds = "curve", .fallback = Derived{"the curve's last size"}, .bounds = positive, .help = "The size at which the part fails."},
    {.path = "model.toughness", .type = Type::formula, .kinds = "curve", .bounds = positive, .help = "The K that breaks the part under `service.peak_load`. It needs `stress_intensity`."},

    {.path = "model.geometry", .type = Type::table, .kinds = "crack", .required = true, .help = "The shape of the part and its crack."},
    {.path = "model.law", .type = Type::table, .kinds = "crack", .required = true, .help = "The crack growth law."},
    {.path = "model.load", .type = Type::table, .kinds = "crack", .required = true, .help = "The loads, at constant amplitude or as a spectrum."},
    {.path = "model.retardation", .type = Type::table, .kinds = "crack", .help = "How an overload slows the growth after it. It acts only under a spectrum."},
    {.path = "model.length_unit", .type = Type::text, .kinds = "crack", .fallback = Derived{"`units.size`"}, .help = "The length in the law's constants and the toughness: `m`, `cm`, `mm`, `um`, `in`, `mil` or `ft`."},
    {.path = "model.initial_size", .type = Type::formula, .kinds = "crack", .required = true, .bounds = positive, .help = "The size at age 0."},
    {.path = "model.critical_size", .type = Type::formula, .kinds = "crack", .bounds = positive, .help = "The size at which the part fails. Give it, `toughness` or a law with `Kc`."},
    {.path = "model.toughness", .type = Type::formula, .kinds = "crack", .bounds = positive, .help = "The K at which the part fails."},

    {.path = "model.strain_amplitude", .type = Type::formula, .kinds = "strain-life", .required = true, .bounds = non_negative, .help = "The total strain amplitude."},
    {.path = "model.modulus", .type = Type::formula, .kinds = "strain-life", .required = true, .bounds = positive, .help = "Young's modulus."},
    {.path = "model.sf", .type = Type::formula, .kinds = "strain-life", .required = true, .bounds = non_negative, .help = "The fatigue strength coefficient."},
    {.path = "model.b", .type = Type::formula, .kinds = "strain-life", .required = true, .bounds = negative, .help = "The fatigue strength exponent."},
    {.path = "model.ef", .type = Type::formula, .kinds = "strain-life", .required = true, .bounds = non_negative, .help = "The fatigue ductility coefficient."},
    {.path = "model.c", .type = Type::formula, .kinds = "strain-life", .required = true, .bounds = negative, .help = "The fatigue ductility exponent."},

    {.path = "model.command", .type = Type::text, .arity = Arity::list, .kinds = "external", .required = true, .help = "The solver's command, which no shell reads. `{study}` is the study's folder and `{input}` the filled template."},
    {.path = "model.template", .type = Type::file, .kinds = "external", .help = "The solver's input, with slots such as `{{a0}}`."},
    {.path = "model.output", .type = Type::data, .kinds = "external", .fallback = Derived{"standard output"}, .help = "The file in the scratch folder to which the solver writes time and size."},
    {.path = "model.files", .type = Type::file, .arity = Arity::list, .kinds = "external", .help = "Further files that the solver reads, so that a change to them is noticed."},
    {.path = "model.interpolation", .type = Type::choice, .kinds = "external function", .fallback = "linear", .choices = &interpolations, .help = "Whether the size or its logarithm is linear between the rows of a history."},
    {.path = "model.timeout", .kinds = "external", .fallback = Derived{"no limit"}, .bounds = positive, .help = "The seconds that one run may take."},
    {.path = "model.version", .type = Type::any, .kinds = "function", .help = "Change it whenever the function changes. Without it, stored samples are not reused."},
    {.path = "model.critical_size", .type = Type::formula, .kinds = "external function", .required = true, .bounds = positive, .help = "The size at which the part fails."},

    {.path = "model.geometry.kind", .type = Type::kind, .required = true, .choices = &geometry_kinds, .help = "The shape of the crack."},
    {.path = "model.geometry.cracks", .type = Type::whole, .kinds = "hole-through hole-corner", .fallback = 1.0, .bounds = {.low = 1, .high = 2}, .help = "How many cracks the hole has."},
    {.path = "model.geometry.table", .type = Type::data, .kinds = "table", .required = true, .help = "Size and the geometry factor β."},
    {.path = "model.geometry.width", .type = Type::formula, .fallback = Derived{"infinite"}, .bounds = positive, .help = "The full width of the part."},
    {.path = "model.geometry.radius", .type = Type::formula, .kinds = "hole-through hole-corner", .required = true, .bounds = positive, .help = "The radius of the hole."},
    {.path = "model.geometry.thickness", .type = Type::formula, .kinds = "surface corner hole-corner", .required = true, .bounds = positive, .help = "The thickness of the part."},
    {.path = "model.geometry.thickness", .type = Type::formula, .kinds = "centre-through edge-through hole-through table", .bounds = positive, .help = "The thickness of the part. The K of a through crack does not depend on it."},
    {.path = "model.geometry.initial_depth", .type = Type::formula, .kinds = "surface corner hole-corner", .fallback = Derived{"`model.initial_size`"}, .bounds = positive, .help = "The depth of the crack at age 0."},

    {.path = "model.law.kind", .type = Type::kind, .required = true, .choices = &law_kinds, .help = "The equation of the growth rate."},
    {.path = "model.law.C", .type = Type::formula, .kinds = "paris walker forman nasgro", .required = true, .bounds = positive, .help = "The coefficient."},
    {.path = "model.law.n", .type = Type::formula, .kinds = "paris walker forman nasgro", .required = true, .bounds = positive, .help = "The exponent of ΔK."},
    {.path = "model.law.gamma", .type = Type::formula, .kinds = "walker", .required = true, .help = "Walker's exponent of the stress ratio."},
    {.path = "model.law.Kc", .type = Type::formula, .kinds = "forman nasgro", .required = true, .bounds = positive, .help = "The K at which the rate becomes infinite."},
    {.path = "model.law.threshold", .type = Type::formula, .kinds = "paris walker forman", .fallback = 0.0, .bounds = non_negative, .help = "The ΔK below which no crack grows."},
    {.path = "model.law.p", .type = Type::formula, .kinds = "nasgro", .required = true, .bounds = non_negative, .help = "The exponent of the threshold term."},
    {.path = "model.law.q", .type = Type::formula, .kinds = "nasgro", .required = true, .bounds = non_negative, .help = "The exponent of the instability term."},
    {.path = "model.law.dK1", .type = Type::formula, .kinds = "nasgro", .required = true, .bounds = non_negative, .help = "The threshold as R tends to 1."},
    {.path = "model.law.Cth", .type = Type::formula, .kinds = "nasgro", .required = true, .help = "How the threshold varies with R, for R of 0 or more."},
    {.path = "model.law.Cth_negative", .type = Type::formula, .kinds = "nasgro", .fallback = 0.1, .help = "The same for R below 0."},
    {.path = "model.law.alpha", .type = Type::formula, .kinds = "nasgro", .required = true, .bounds = constraint_factor, .help = "The constraint factor of Newman's opening function."},
    {.path = "model.law.flow_ratio", .type = Type::formula, .kinds = "nasgro", .required = true, .bounds = flow_stress_ratio, .help = "The largest stress over the flow stress, in that function."},
    {.path = "model.law.alpha_threshold", .type = Type::formula, .kinds = "nasgro", .fallback = SameAs{"alpha"}, .bounds = constraint_factor, .help = "`alpha` within the threshold."},
    {.path = "model.law.flow_ratio_threshold", .type = Type::formula, .kinds = "nasgro", .fallback = SameAs{"flow_ratio"}, .bounds = flow_stress_ratio, .help = "`flow_ratio` within the threshold."},
    {.path = "model.law.table", .type = Type::data, .kinds = "table", .required = true, .help = "ΔK and the growth rate, in one of [several forms](tables.md#growth-rates)."},
    {.path = "model.law.ratios", .arity = Arity::list, .kinds = "table", .help = "The stress ratio of each of the table's columns, where its header gives none."},
    {.path = "model.law.factor", .type = Type::formula, .kinds = "table", .fallback = 1.0, .bounds = positive, .help = "A factor on the rates."},

    {.path = "model.load.max", .type = Type::formula, .help = "The largest stress at constant amplitude. It is needed unless there is `bending` or a `spectrum`."},
    {.path = "model.load.bending", .type = Type::formula, .fallback = 0.0, .help = "The largest bending stress, in phase with the tension."},
    {.path = "model.load.ratio", .type = Type::formula, .fallback = 0.0, .bounds = {.high = 1, .excludes_high = true}, .help = "The stress ratio R. With a spectrum it must be a number, and serves a table that gives only levels."},
    {.path = "model.load.spectrum", .type = Type::data, .help = "A [record of loads, or blocks of cycles](tables.md#spectra)."},
    {.path = "model.load.scale", .type = Type::formula, .fallback = 1.0, .bounds = non_negative, .help = "A factor on the spectrum's loads."},
    {.path = "model.load.duration", .type = Type::formula, .fallback = Derived{"its count of cycles"}, .bounds = positive, .help = "The time that one cycle, or one pass through the spectrum, takes."},

    {.path = "model.retardation.kind", .type = Type::kind, .required = true, .choices = &retardation_kinds, .help = "The model of retardation."},
    {.path = "model.retardation.yield", .type = Type::formula, .kinds = "wheeler willenborg", .required = true, .bounds = positive, .help = "The yield stress."},
    {.path = "model.retardation.k", .type = Type::formula, .kinds = "wheeler willenborg", .fallback = 2.0, .bounds = positive, .help = "The plastic zone is (Kmax / `yield`)² / (`k` π)."},
    {.path = "model.retardation.m", .type = Type::formula, .kinds = "wheeler", .required = true, .bounds = non_negative, .help = "Wheeler's exponent."},
    {.path = "model.retardation.shut_off", .type = Type::formula, .kinds = "willenborg", .required = true, .bounds = {.low = 1, .excludes_low = true}, .help = "The overload ratio at which growth stops."},

    // These let one override turn retardation off.
    {.path = "model.retardation.yield", .type = Type::any, .kinds = "none", .help = "It is ignored."},
    {.path = "model.retardation.k", .type = Type::any, .kinds = "none", .help = "It is ignored."},
    {.path = "model.retardation.m", .type = Type::any, .kinds = "none", .help = "It is ignored."},
    {.path = "model.retardation.shut_off", .type = Type::any, .kinds = "none", .help = "It is ignored."},
};

}  // namespace

std::span<const Key> model_keys() { return model_schema; }

}  // namespace rbmo::io::schema
