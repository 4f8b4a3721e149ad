#include "rbmo/io/schema/key.hpp"

namespace rbmo::io::schema {
namespace {

constexpr std::size_t most_states = 200;

constexpr Key chain_schema[] = {
    {.path = "model.sizes",
     .arity = Arity::list,
     .kinds = "chain",
     .required = true,
     .bounds = non_negative,
     .most_entries = most_states,
     .measure = Measure::size,
     .help = "What an inspection sees in each condition state. The last state is failure, and needs none."},
    {.path = "model.initial",
     .type = Type::formula,
     .arity = Arity::list,
     .kinds = "chain",
     .required = true,
     .bounds = {.low = 0, .high = 1},
     .most_entries = most_states,
     .help = "The probability of each state at age 0."},
    {.path = "model.transitions",
     .type = Type::any,
     .arity = Arity::list,
     .kinds = "chain",
     .required = true,
     .help = "The probabilities of going from each state (a row) to each (a column) in one step. One matrix, or a list "
             "with one for each step of age."},
    {.path = "model.step",
     .kinds = "chain",
     .fallback = 1.0,
     .bounds = positive,
     .measure = Measure::time,
     .help = "The time that one transition takes."},
};

}  // namespace

std::span<const Key> chain_keys() { return chain_schema; }

}  // namespace rbmo::io::schema
