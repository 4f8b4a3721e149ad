#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <vector>

#include "libcore/normal.hpp"
#include "tests/support/plain_rpi.hpp"

namespace rbmo::test {

/// Expected values under a plan with responses.
struct PlainFigures {
  double pof = 0, cost = 0, inspections = 0, repairs = 0, follow_ups = 0, false_calls = 0;
  std::vector<double> responses = std::vector<double>(maintenance::most_responses);
  std::vector<double> failed_in_year = std::vector<double>(16);  // Years of length 1.

  void add(double probability, const PlainFigures& other) {
    for (const auto figure : {&PlainFigures::pof, &PlainFigures::cost, &PlainFigures::inspections,
                              &PlainFigures::repairs, &PlainFigures::follow_ups, &PlainFigures::false_calls})
      this->*figure += probability * other.*figure;
    for (std::size_t r = 0; r < responses.size(); ++r) responses[r] += probability * other.responses[r];
    for (std::size_t y = 0; y < failed_in_year.size(); ++y) failed_in_year[y] += probability * other.failed_in_year[y];
  }
  [[nodiscard]] double worst_year() const {
    double worst = 0, surviving = 1;
    for (const double failed : failed_in_year) {
      worst = std::max(worst, failed / surviving);
      surviving -= failed;
    }
    return worst;
  }
};

/// The reference for responses: it branches at each inspection of each part, and knows nothing of visits or tables.
/// Repairs are independent. A part with no growth has no crack.
class PlainResponses {
 public:
  /// `repaired` has the parts after each of the problem's repairs.
  PlainResponses(const samples::PlanningProblem& problem, maintenance::Schedule plan,
                 std::vector<std::vector<PlainPart>> repaired)
      : problem_(problem), plan_(std::move(plan)), repaired_(std::move(repaired)) {}

  PlainFigures of(const std::vector<PlainPart>& parts, double start = 0, std::size_t next = 0) {
    PlainFigures figures;
    Repairs repairs;
    for (const PlainPart& part : parts) wait({part.growth.get(), start, figures, repairs}, next, part.weight);
    for (const auto& [key, probability] : repairs) {
      const auto [repair, time, after] = key;
      if (!known_.contains(key)) {
        const PlainFigures later = of(repaired_[repair], time, after);
        known_[key] = later;
      }
      figures.add(probability, known_[key]);
    }
    return figures;
  }

 private:
  using Key = std::tuple<std::size_t, double, std::size_t>;  // A repair, its time and the next inspection.
  using Repairs = std::map<Key, double>;
  struct Life {
    const damage::Growth* growth;
    double start;
    PlainFigures& figures;
    Repairs& repairs;

    [[nodiscard]] double fails_at() const {
      return growth != nullptr ? start + std::max(0.0, growth->life()) : infinity;
    }
  };

  [[nodiscard]] double end() const { return problem_.service.life; }
  [[nodiscard]] double worth(double time) const { return std::pow(1 + problem_.service.discount_rate, -time); }
  [[nodiscard]] double time_of(const Life& life, std::size_t next) const {
    if (next >= plan_.size()) return infinity;
    if (!problem_.restart || life.start == 0) return plan_[next].time;
    return life.start + plan_[next].time < end() ? life.start + plan_[next].time : infinity;
  }

  void fail(const Life& life, double probability) const {
    const double time = life.fails_at();
    if (time > end()) return;
    life.figures.pof += probability;
    life.figures.cost += probability * worth(time) * problem_.service.failure_cost.value_or(0);
    life.figures.failed_in_year.at(static_cast<std::size_t>(time)) += probability;
  }

  void wait(const Life& life, std::size_t next, double probability) {
    const double time = time_of(life, next);
    if (time == infinity || life.fails_at() <= time) return fail(life, probability);
    wait(life, next + 1, inspect(life, next, time, probability, false));
  }

  /// Returns the probability that goes back to the schedule.
  double inspect(const Life& life, std::size_t scheduled, double time, double probability, bool is_follow_up) {
    const inspection::Method& method = problem_.methods[plan_[scheduled].method];
    PlainFigures& figures = life.figures;
    const double made = probability * method.performed;
    figures.inspections += made;
    figures.follow_ups += is_follow_up ? made : 0;
    figures.cost += made * worth(time) * method.cost;
    const auto repair = [&](std::size_t kind, double chance) {
      if (chance == 0) return;
      figures.repairs += chance;
      figures.cost += chance * worth(time) * problem_.repairs[kind].cost;
      life.repairs[{kind, time, problem_.restart ? 0 : scheduled + 1}] += chance;
    };
    const double size = life.growth != nullptr ? life.growth->size(time - life.start) : 0;
    const double found = life.growth != nullptr ? made * method.pod_for({}).found(size) : 0;
    const auto reaches = [&](std::size_t r) {
      if (r == problem_.responses.size() || found == 0) return 0.0;
      const double from = problem_.responses[r].from;
      if (method.sizing.sd == 0 || from == 0) return size >= from ? found : 0;
      return found *
             normal_cdf((method.sizing.is_logarithmic ? std::log(size / from) : size - from) / method.sizing.sd);
    };
    double false_calls = (made - found) * method.false_call, back = probability - reaches(0) - false_calls;
    figures.false_calls += false_calls;
    for (std::size_t r = 0; r < problem_.responses.size(); ++r) {
      const maintenance::Response& response = problem_.responses[r];
      const double chance = reaches(r) - reaches(r + 1), later = time + response.follow_up;
      figures.responses[r] += chance;
      if (response.repair) {
        repair(*response.repair, chance + false_calls);
        false_calls = 0;
      } else if (later >= std::min(time_of(life, scheduled + 1), end()) || life.fails_at() <= later || chance == 0) {
        back += chance;
      } else {
        back += inspect(life, scheduled, later, chance, true);
      }
    }
    return back;
  }

  const samples::PlanningProblem& problem_;
  maintenance::Schedule plan_;
  std::vector<std::vector<PlainPart>> repaired_;
  std::map<Key, PlainFigures> known_;
};

}  // namespace rbmo::test
