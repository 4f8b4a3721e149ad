#include "rbmo/risk/outcomes.hpp"

namespace rbmo::risk {
namespace {

constexpr double least_pod_by_complement = 1e-8;  // Below it, 1 - missed keeps fewer than eight digits.

}  // namespace

void find_outcomes(const inspection::Method& method, const inspection::Pod& pod,
                   std::span<const maintenance::Response> responses, double size, Outcomes& outcomes) {
  const double missed = pod.missed(size);
  const double found = method.performed * (missed < 1 - least_pod_by_complement ? 1 - missed : pod.found(size));
  outcomes.false_call = method.performed * missed * method.false_call;
  using Split = inspection::Sizing::Split;
  Split at = method.sizing.split(size, responses[0].from);
  outcomes.left_alone = found * at.below;
  for (std::size_t r = 0; r < responses.size(); ++r) {
    const Split next = r + 1 < responses.size() ? method.sizing.split(size, responses[r + 1].from) : Split{1, 0};
    // The difference is taken of the smaller probabilities, so that a rare response keeps its digits.
    outcomes.responses[r] = found * (at.reached < at.below ? at.reached - next.reached : next.below - at.below);
    at = next;
  }
  outcomes.passed = (1 - method.performed) + method.performed * missed * (1 - method.false_call) + outcomes.left_alone;
}

Outcomes outcomes_without_crack(const inspection::Method& method) {
  const double false_call = method.performed * method.false_call;
  return {.passed = 1 - false_call, .left_alone = 0, .false_call = false_call, .responses = {}};
}

std::optional<std::size_t> repair_of_false_calls(std::span<const maintenance::Response> responses) {
  for (const maintenance::Response& response : responses) {
    if (response.repair) return response.repair;
  }
  return {};
}

double repair_probability(const Outcomes& outcomes, std::span<const maintenance::Response> responses,
                          std::size_t repair) {
  double probability = outcomes.false_call > 0 && repair_of_false_calls(responses) == repair ? outcomes.false_call : 0;
  for (std::size_t r = 0; r < responses.size(); ++r) {
    if (responses[r].repair == repair) probability += outcomes.responses[r];
  }
  return probability;
}

}  // namespace rbmo::risk
