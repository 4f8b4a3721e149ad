#include "rbmo/report/json.hpp"

#include <cmath>

namespace rbmo {

void to_json(Json& json, const Estimate& estimate) {
  json = {{"value", estimate.value}, {"low", estimate.low}, {"high", estimate.high}};
}

double number_of(const Json& json) { return json.is_number() ? json.get<double>() : std::nan(""); }

void reserve_fields(Json& object, std::size_t more) { object.get_ref<Json::object_t&>().reserve(object.size() + more); }

std::string json_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + (indent < 0 ? "" : "\n");
}

}  // namespace rbmo
