#include "rbmo/calibration/options.hpp"
#include "rbmo/inference/options.hpp"
#include "rbmo/io/schema/key.hpp"

namespace rbmo::io::schema {
namespace {

constexpr std::string_view logarithm_reason = "as a logarithm it must lie within 10 of 0";

constexpr Key prognosis_schema[] = {
    {.path = "calibration", .type = Type::table, .shapes = Shapes::nothing, .help = "For `rbmo calibrate`. See [calibration](prognosis.md#calibration)."},
    {.path = "calibration.curves", .type = Type::data, .fallback = Derived{"`--curves`"}, .shapes = Shapes::nothing, .help = "The test curves."},
    {.path = "calibration.specimen", .type = Type::position, .bounds = table_positions, .shapes = Shapes::nothing, .help = "With a row for each point, the column of specimens."},
    {.path = "calibration.time", .type = Type::position, .bounds = table_positions, .shapes = Shapes::nothing, .help = "The column of times. If it alone is named, each other column is a specimen's sizes."},
    {.path = "calibration.size", .type = Type::position, .bounds = table_positions, .shapes = Shapes::nothing, .help = "The column of sizes. If it alone is named, each other column is a specimen's times."},
    {.path = "calibration.fit", .type = Type::name, .arity = Arity::list, .fallback = Derived{"all that are random"}, .shapes = Shapes::nothing, .help = "The variables that differ from curve to curve, up to 6. The others stay at their medians."},
    {.path = "calibration.bands", .type = Type::whole, .fallback = Derived{"one for two points of a curve, from 3 to 10"}, .bounds = {.low = 2, .high = calibration::most_bands}, .shapes = Shapes::nothing, .help = "Into how many bands of size the model's error is split."},
    {.path = "calibration.cross_validate", .type = Type::boolean, .fallback = false, .shapes = Shapes::nothing, .help = "Predict each curve from the others."},
    {.path = "calibration.observe", .arity = Arity::list, .fallback = Derived{"five, over the first half of the growth in ln size"}, .bounds = positive, .most_entries = 1000, .shapes = Shapes::nothing, .help = "The sizes at which the curve that is left out is seen."},
    {.path = "calibration.to", .fallback = Derived{"the end of the bands"}, .bounds = positive, .shapes = Shapes::nothing, .help = "The size whose time is predicted."},
    {.path = "calibration.sd", .fallback = 0.0, .bounds = non_negative, .shapes = Shapes::nothing, .help = "The error of a measured size, beside the curves' own scatter."},
    {.path = "calibration.level", .type = Type::fraction, .fallback = 0.9, .bounds = open_unit_interval, .shapes = Shapes::nothing, .help = "The probability between the bounds."},
    {.path = "calibration.method", .type = Type::choice, .fallback = "laplace", .choices = &inference::method_names, .shapes = Shapes::nothing, .help = "The method of updating the curve that is left out."},

    {.path = "prognosis", .type = Type::table, .shapes = Shapes::nothing, .help = "For `rbmo prognose`. See [prognosis](prognosis.md#prognosis)."},
    {.path = "prognosis.level", .type = Type::fraction, .fallback = 0.9, .bounds = open_unit_interval, .shapes = Shapes::nothing, .help = "The probability between the bounds."},
    {.path = "prognosis.true_life", .bounds = positive, .shapes = Shapes::nothing, .help = "The age at which the part failed. It turns the metrics on."},
    {.path = "prognosis.alpha", .type = Type::fraction, .fallback = 0.1, .bounds = open_unit_interval, .shapes = Shapes::nothing, .help = "The relative error that the metrics allow."},
    {.path = "prognosis.lambda", .type = Type::fraction, .fallback = 0.5, .bounds = open_unit_interval, .shapes = Shapes::nothing, .help = "The share of the way from the first forecast to failure at which accuracy is judged."},
    {.path = "prognosis.robustness", .type = Type::table, .shapes = Shapes::nothing, .help = "For the metric of robustness, which moves the median of one prior."},
    {.path = "prognosis.robustness.variable", .type = Type::name, .fallback = Derived{"the first that is random"}, .shapes = Shapes::nothing, .help = "The input whose prior is moved."},
    {.path = "prognosis.robustness.eta", .fallback = Derived{"its standard deviation"}, .bounds = positive, .shapes = Shapes::nothing, .help = "How far it is moved each way."},
    {.path = "prognosis.robustness.delta", .fallback = 0.2, .bounds = positive, .shapes = Shapes::nothing, .help = "The half width of the bounds that is allowed, as a share of the true remaining life."},

    {.path = "model_error", .type = Type::table, .help = "A crack takes exp(e) times the model's time to cross each band of sizes, where e is normal. `rbmo calibrate` writes this table."},
    {.path = "model_error.sizes", .arity = Arity::list, .bounds = positive, .help = "The sizes between the bands, rising. The first band and the last have no outer limit."},
    {.path = "model_error.bias", .arity = Arity::one_or_list, .fallback = 0.0, .bounds = {.low = -10, .high = 10, .reason = logarithm_reason}, .help = "The mean of e, for all bands or for each."},
    {.path = "model_error.sd", .arity = Arity::one_or_list, .required = true, .bounds = {.low = 0, .high = 10, .reason = logarithm_reason}, .help = "The standard deviation of e, for all bands or for each."},
    {.path = "model_error.correlation", .fallback = 0.0, .bounds = {.low = -1, .high = 1}, .help = "The correlation of e in neighbouring bands."},
    {.path = "model_error.normals", .type = Type::name, .arity = Arity::list, .required = true, .help = "For each band, the standard normal variable that drives it."},
    {.path = "model_error.size_scatter", .fallback = 0.0, .bounds = non_negative, .help = "What remains within a band, as a share of the size. It is added to the `sd` of each observed size."},
};

}  // namespace

std::span<const Key> prognosis_keys() { return prognosis_schema; }

}  // namespace rbmo::io::schema
