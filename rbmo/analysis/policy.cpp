#include "rbmo/analysis/policy.hpp"

namespace rbmo {

PolicyResult find_policy(const Study&, const PolicyOptions&, Context&) { throw Error("not there yet"); }
NextResult advise(const Study&, const NextOptions&, Context&) { throw Error("not there yet"); }

}  // namespace rbmo
