#include "rbmo/analysis/fingerprint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"

namespace rbmo {
namespace {

/// The inputs' values at the medians and at a point on each side, where every input has another score. A change of a
/// distribution or a correlation shows in them.
std::string probed_values(const Joint& inputs) {
  std::string text;
  for (const double side : {0.0, -1.0, 2.0}) {
    std::vector<double> u(inputs.dimension());
    for (std::size_t i = 0; i < u.size(); ++i) u[i] = side * (1 + 1.0 / static_cast<double>(i + 2));
    try {
      text += list_values(inputs.names(), inputs.values(u));
    } catch (const ModelError&) {  // These parameters give some variable no distribution, which the analysis will say.
      text += "none";
    }
  }
  return text;
}

std::string part_values(const Study& study) {
  std::string text = fmt::format("{} {}", study.seed, probed_values(study.inputs));
  if (const auto& service = study.service) {
    text += fmt::format(" {} {}", service->life, service->flight.value_or(0));
    if (service->peak_load) {
      const Distribution load = service->peak_load->at(study.inputs.medians());
      text += fmt::format(" {} {}", load.from_normal(0), load.from_normal(3));
    }
  }
  return digest(text);
}

std::string repair_values(const maintenance::Repair& repair) {
  return digest(repair.replaces_variables && repair.inputs ? probed_values(*repair.inputs) : "");
}

/// That of the keys, unless code has changed the values since they were read.
std::string current_fingerprint(const Fingerprint& read, const std::string& values) {
  return values == read.of_values ? read.of_keys : digest(read.of_keys + values);
}

}  // namespace

void record_sampled_values(Study& study) {
  study.source.samples.of_values = part_values(study);
  for (const maintenance::Repair& repair : study.repairs) {
    study.source.repair_samples[repair.name].of_values = repair_values(repair);
  }
}

std::string sample_fingerprint(const Study& study) {
  return current_fingerprint(study.source.samples, part_values(study));
}

std::string repair_fingerprint(const Study& study, const std::string& repair) {
  const auto found = std::ranges::find(study.repairs, repair, &maintenance::Repair::name);
  if (found == study.repairs.end()) return "";
  const auto read = study.source.repair_samples.find(repair);
  return current_fingerprint(read == study.source.repair_samples.end() ? Fingerprint() : read->second,
                             repair_values(*found));
}

}  // namespace rbmo
