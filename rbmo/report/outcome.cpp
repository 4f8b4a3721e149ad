#include "rbmo/report/outcome.hpp"

namespace rbmo {

void to_json(Json& json, const Estimate& estimate) {
  json = {{"value", estimate.value}, {"low", estimate.low}, {"high", estimate.high}};
}

}  // namespace rbmo
