#include "rbmo/inference/options.hpp"
#include "rbmo/io/schema/key.hpp"

namespace rbmo::io::schema {
namespace {

const std::vector<std::string> inspection_results = {"found", "clear", "failed"};

constexpr Bounds part_counts{.low = 0, .high = 1e9, .reason = "it must be a whole number of parts, up to 1e9"};

constexpr Key evidence_schema[] = {
    {.path = "observations", .type = Type::table, .arity = Arity::list, .shapes = Shapes::nothing, .help = "What was seen of one part. See [updating](updating.md)."},
    {.path = "observations.of", .type = Type::text, .fallback = Derived{"`size`, with a `time`"}, .shapes = Shapes::nothing, .help = "What was measured: `size`, `life`, or a formula of the inputs, the model's `let` and `life`."},
    {.path = "observations.time", .bounds = non_negative, .shapes = Shapes::nothing, .help = "The part's age, for a size."},
    {.path = "observations.value", .shapes = Shapes::nothing, .help = "The measured value. A size is 0 or more, and a life is above 0."},
    {.path = "observations.sd", .bounds = non_negative, .shapes = Shapes::nothing, .help = "The standard deviation of its normal error. Only with a `model_error.size_scatter` may it be 0 or left out."},
    {.path = "observations.method", .type = Type::name, .fallback = Derived{"the only one"}, .shapes = Shapes::nothing, .help = "The method whose POD applies."},
    {.path = "observations.found", .type = Type::boolean, .shapes = Shapes::nothing, .help = "Whether the inspection found the crack."},
    {.path = "observations.file", .type = Type::data, .shapes = Shapes::nothing, .help = "A table with an observation in each row. A row takes what it lacks from this entry."},
    {.path = "observations.sheet", .type = Type::position, .goes_with = "file", .fallback = Derived{"the one that fits"}, .bounds = table_positions, .shapes = Shapes::nothing, .help = "The sheet of a workbook."},
    {.path = "observations.columns", .type = Type::table, .goes_with = "file", .shapes = Shapes::nothing, .help = "The columns whose headers do not show their [roles](tables.md#which-column-is-which)."},
    {.path = "observations.columns.*", .type = Type::position, .bounds = table_positions, .shapes = Shapes::nothing, .help = "The column that has this role."},
    {.path = "observations.results", .type = Type::table, .goes_with = "file", .shapes = Shapes::nothing, .help = "What the file's own words for a result mean."},
    {.path = "observations.results.*", .type = Type::choice, .choices = &inspection_results, .shapes = Shapes::nothing, .help = "What this word means."},

    {.path = "findings", .type = Type::table, .arity = Arity::list, .shapes = Shapes::nothing, .help = "The inspections of a fleet, which teach the parameters. See [updating](updating.md)."},
    {.path = "findings.time", .bounds = non_negative, .shapes = Shapes::nothing, .help = "The parts' age. It is needed, here or in the file."},
    {.path = "findings.method", .type = Type::name, .fallback = Derived{"the only one"}, .shapes = Shapes::nothing, .help = "The method of inspection."},
    {.path = "findings.found", .arity = Arity::list, .bounds = positive, .shapes = Shapes::nothing, .help = "The sizes of the cracks that were found."},
    {.path = "findings.missed", .arity = Arity::list, .bounds = positive, .shapes = Shapes::nothing, .help = "The sizes of cracks that the method missed, and that a teardown then showed."},
    {.path = "findings.clear", .type = Type::whole, .fallback = 0.0, .bounds = part_counts, .shapes = Shapes::nothing, .help = "How many parts showed nothing."},
    {.path = "findings.failed", .type = Type::whole, .fallback = 0.0, .bounds = part_counts, .shapes = Shapes::nothing, .help = "How many parts had failed by then."},
    {.path = "findings.sd", .bounds = non_negative, .shapes = Shapes::nothing, .help = "The standard deviation of a measured size."},
    {.path = "findings.log_sd", .bounds = non_negative, .shapes = Shapes::nothing, .help = "That of its logarithm, in place of `sd`."},
    {.path = "findings.file", .type = Type::data, .shapes = Shapes::nothing, .help = "A [table](tables.md#results-of-inspections) with a row for each part, or for each count of parts."},
    {.path = "findings.sheet", .type = Type::position, .goes_with = "file", .fallback = Derived{"the one that fits"}, .bounds = table_positions, .shapes = Shapes::nothing, .help = "The sheet of a workbook."},
    {.path = "findings.columns", .type = Type::table, .goes_with = "file", .shapes = Shapes::nothing, .help = "The columns whose headers do not show their [roles](tables.md#which-column-is-which)."},
    {.path = "findings.columns.*", .type = Type::position, .bounds = table_positions, .shapes = Shapes::nothing, .help = "The column that has this role."},
    {.path = "findings.results", .type = Type::table, .goes_with = "file", .shapes = Shapes::nothing, .help = "What the file's own words for a result mean."},
    {.path = "findings.results.*", .type = Type::choice, .choices = &inspection_results, .shapes = Shapes::nothing, .help = "What this word means."},

    {.path = "constraints", .type = Type::table, .arity = Arity::list, .most_entries = 20, .shapes = Shapes::nothing, .help = "Means that the posterior must have."},
    {.path = "constraints.of", .type = Type::text, .required = true, .shapes = Shapes::nothing, .help = "A formula of the inputs and the model's `let`."},
    {.path = "constraints.mean", .required = true, .shapes = Shapes::nothing, .help = "Its mean."},

    {.path = "update", .type = Type::table, .shapes = Shapes::nothing, .help = "How the posterior is found, and what is predicted from it."},
    {.path = "update.method", .type = Type::choice, .fallback = "auto", .choices = &inference::method_names, .shapes = Shapes::nothing, .help = "The [method](updating.md#methods) of updating."},
    {.path = "update.chains", .type = Type::whole, .fallback = 8.0, .bounds = {.low = 2, .high = 128}, .shapes = Shapes::nothing, .help = "How many Markov chains are run."},
    {.path = "update.steps", .type = Type::whole, .fallback = 2500.0, .bounds = {.low = 1, .high = 1e7}, .shapes = Shapes::nothing, .help = "The least steps of each chain."},
    {.path = "update.times", .arity = Arity::list, .fallback = Derived{"21 over the service life; its end for `laplace`"}, .bounds = non_negative, .most_entries = 100, .shapes = Shapes::nothing, .help = "When the size is predicted."},
    {.path = "update.predict", .type = Type::text, .arity = Arity::list, .most_entries = 100, .shapes = Shapes::nothing, .help = "Further formulas to predict."},
    {.path = "update.knockdown", .type = Type::table, .shapes = Shapes::nothing, .help = "For the knockdown factor of a quantity that was observed twice or more."},
    {.path = "update.knockdown.tests", .type = Type::whole, .fallback = Derived{"as many as were made"}, .bounds = {.low = 1, .high = 1e6}, .shapes = Shapes::nothing, .help = "The number of tests of which the worst is taken."},
    {.path = "update.knockdown.cov", .fallback = Derived{"their `sd` over the posterior mean"}, .bounds = positive, .shapes = Shapes::nothing, .help = "Their coefficient of variation."},
};

}  // namespace

std::span<const Key> evidence_keys() { return evidence_schema; }

}  // namespace rbmo::io::schema
