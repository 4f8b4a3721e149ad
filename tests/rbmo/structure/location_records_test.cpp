#include <fmt/format.h>

#include <cmath>

#include "apps/api/analyses.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/plain_structure.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

const PlainStructure four_welds{{{1, 0.15}, {1, 0.15}, {1, 0.15}, {12, 0.15}}, 0, 0.35, 16};

/// The mean of `of(size at 5, rate)` over the initial size, for a weld of `four_welds` under this load.
template <class Of>
double over_flaws(double load, const Of& of) {
  double sum = 0;
  for (int i = -700; i <= 700; ++i)
    sum += 0.01 * std::exp(normal_log_pdf(0.01 * i)) * of(0.3 * std::exp(0.006 * i + 0.75 * load));
  return sum;
}

}  // namespace

TEST_CASE("Records at some locations give the load and the risk that quadrature does", "[structure]") {
  const inspection::Pod pod = lognormal_pod(1, 2.5);
  double total = 0, load_sum = 0, failing = 0, first_failing = 0;
  for (int i = -60; i <= 60; ++i) {
    const double load = std::exp(0.035 * i);
    // The likelihood of each record with survival until 5, and with survival until the end.
    const auto both = [&](const auto& likelihood) {
      const auto until = [&](double growth) {
        return over_flaws(load, [&](double size) { return size * growth < 10 ? likelihood(size) : 0; });
      };
      return std::array{until(1), until(std::exp(0.15 * load * 11))};
    };
    const auto found =
        both([&](double size) { return pod.found(size) * std::exp(normal_log_pdf((size - 1.4) / 0.1)); });
    const auto clear = both([&](double size) { return pod.missed(size); }), unseen = both([](double) { return 1.0; });
    const auto weight = [&](int end) {
      return std::exp(normal_log_pdf(0.1 * i)) * found[end] * std::pow(clear[end], 9) * std::pow(unseen[end], 5);
    };
    total += weight(0);
    load_sum += weight(0) * load;
    failing += weight(0) - weight(1);
    if (found[0] > 0) first_failing += weight(0) * (1 - found[1] / found[0]);
  }
  const Study study =
      study_of(four_welds.study(),
               {"accuracy.error=0.03", "observations=[{location='w0',time=5,value=1.4,sd=0.1,method='fine'}]",
                "findings=[{location='w1',time=5,clear=1},{location='w3',time=5,clear=8}]"});
  Context context;
  const UpdateResult result = update(study, {}, context);
  CHECK((result.shortfall.empty() && result.now == 5));
  CHECK(errors_apart(result.pof.value(), failing / total) < 4);
  CHECK(errors_apart(result.locations[0].pof, first_failing / total) < 4);
  CHECK(errors_apart(result.prior_pof.value(), four_welds.pof()) < 4);
  // Its draws count for over 100 independent ones.
  const Statistics& load = result.posterior.at(0).value;
  CHECK(std::abs(load.mean - load_sum / total) < 4 * load.sd / 10);
}

TEST_CASE("A find at one weld brings its neighbours' inspections forward, and clear results put them back",
          "[structure]") {
  const auto neighbours_first = [](const std::string& findings) {
    Context context;
    const Words keys{"plan={objective='cost',step=0.5,now=5}", "service.failure_cost=500",
                     "findings=[" + findings + "]"};
    const std::vector<double> times = optimize(study_of(four_welds.study(), keys), {}, context).locations.at(2).times;
    return times.empty() ? 16 : times[0];
  };
  const std::string find = "{location='w0',time=5,found=[4],sd=0.2}", clear = "{location='w3',time=5,clear=12}";
  const double unseen = neighbours_first(""), after_find = neighbours_first(find);
  CHECK(after_find < unseen);
  CHECK(neighbours_first(find + "," + clear) > after_find);
  CHECK(neighbours_first(clear) > unseen);
}

TEST_CASE("Evidence without a location teaches a structure its parameters", "[structure]") {
  Context context;
  const auto pof_with = [&](const Words& keys) {
    return evaluate(study_of(four_welds.study(), keys), {.at = {8}}, context).pof;
  };
  // A normal measurement of the load's logarithm gives a lognormal posterior.
  PlainStructure posterior = four_welds;
  posterior.load_sd = 0.35 / std::sqrt(2);
  for (PlainLocation& location : posterior.locations) location = {location.count, 0.15 * std::exp(0.2), {8}};
  CHECK(errors_apart(pof_with({"observations=[{of='ln(load)',value=0.4,sd=0.35}]"}), posterior.pof()) < 4);

  // Findings at other parts are those at locations that then leave service, as a fleet's can.
  const Words other{"variables.rate=0.15", "findings=[{time=5,found=[2.5,3],clear=4,sd=0.2}]"};
  const SimulateResult simulated = simulate(study_of(four_welds.study(), other), {.at = {8}, .parts = 40'000}, context);
  const Estimate integrated = pof_with(other);
  CHECK(errors_apart(integrated, simulated.pof) < 4);
  CHECK(integrated.low > 1.5 * pof_with({}).high);
}

TEST_CASE("With spares, a part may have failed unseen before now, or be known to have", "[structure]") {
  const Words keys = GENERATE(Words{"plan.now=10"}, Words{"findings=[{location='w0',time=10,failed=1}]"});
  PlainStructure structure = four_welds;
  structure.spares = 2;
  for (PlainLocation& location : structure.locations) location.rate = 0.22;
  const Study study = study_of(structure.study(), keys);
  Context context;
  const PlanResult integrated = evaluate(study, {.at = {11}}, context);
  const SimulateResult simulated = simulate(study, {.at = {11}, .parts = 200'000}, context);
  CHECK(simulated.pof.relative_error() < 0.15);
  CHECK(errors_apart(integrated.pof, simulated.pof) < 4);
  CHECK(errors_apart(integrated.pof_without_inspection, simulated.pof_without_inspection) < 4);
  CHECK(errors_apart(integrated.cost.value(), simulated.cost.value()) < 4);
}

TEST_CASE("A log gives each part of a location its history", "[structure]") {
  const Scratch folder;
  const std::string study =
      folder.write("s.toml", "findings = [{ file = 'log.csv', sd = 0.1 }]\n" + four_welds.study());
  const std::string log = GENERATE(
      "location,part,time,result,size,count\nw0,,2,clear,,1\nW0,,5,found,1.5,1\nw3,,2,clear,,12\nw3,a,5,found,2,1\nw3,"
      "b,5,clear,,1\n",
      "Tail;Serial;Time;Result;Size;Count\nw0;;2;clear;;1\nw0;;5;found;1,5;1\nw3;;2;clear;;12\nw3;a;5;found;2;1\nw3;b;"
      "5;clear;;1\n");
  folder.write("log.csv", log);
  const Study read = load_study(study);
  const inference::Evidence& evidence = read.evidence.get();
  CHECK(evidence.empty());
  const auto summary = [&](const std::string& name) {
    std::multiset<std::pair<double, std::size_t>> parts_and_events;
    for (const inference::PartHistory& history : evidence.locations.at(name))
      parts_and_events.emplace(history.parts, history.events.size());
    return parts_and_events;
  };
  CHECK(summary("w0") == decltype(summary("")){{1, 2}});
  CHECK(summary("w3") == decltype(summary("")){{1, 2}, {1, 2}, {10, 1}});
  CHECK(evidence.locations.at("w0")[0].events[1].size == 1.5);
}
