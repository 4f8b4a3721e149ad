#include "tests/support/plain_structure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "libcore/normal.hpp"

namespace rbmo::test {
namespace {

/// The probability of each set of checks, a bit for each, at which a part is down.
using DownTimes = std::map<unsigned, double>;

/// For the part that is new at `start`, and those that follow it. The checks are the campaigns and the end of service.
DownTimes down_times(const PlainLocation& location, const std::vector<double>& checks, double rate, double start,
                     const std::map<double, DownTimes>& after_repair) {
  // The initial size's score is integrated in stretches, within each of which the part first is down at the same check.
  constexpr int steps = 60;
  constexpr double reach = 11;
  std::vector<double> edges{-reach, reach};
  for (const double check : checks) {
    if (check > start) edges.push_back(std::clamp((std::log(10 / 0.3) - rate * (check - start)) / 0.6, -reach, reach));
  }
  std::ranges::sort(edges);
  std::map<std::pair<unsigned, double>, double>
      ends;  // By the checks at which it is down, and the time of its repair or -1.
  for (std::size_t e = 0; e + 1 < edges.size(); ++e) {
    for (int i = 0; i < steps; ++i) {
      const double width = (edges[e + 1] - edges[e]) / steps, score = edges[e] + (i + 0.5) * width;
      double left = score > 0 ? normal_cdf(width / 2 - score) - normal_cdf(-width / 2 - score)
                              : normal_cdf(score + width / 2) - normal_cdf(score - width / 2);
      unsigned down = 0;
      for (std::size_t c = 0; c < checks.size(); ++c) {
        if (checks[c] <= start) continue;
        const double size = 0.3 * std::exp(0.6 * score + rate * (checks[c] - start));
        if (size >= 10) down |= 1U << c;
        if (std::ranges::count(location.times, checks[c]) == 0) continue;
        const double missed = size >= 10 ? 0 : normal_cdf(-std::log(size) / (std::log(2.5) / normal_quantile(0.9)));
        ends[{down, checks[c]}] += left * (1 - missed);
        left *= missed;
      }
      ends[{down, -1}] += left;
    }
  }
  DownTimes all;
  for (const auto& [end, probability] : ends) {
    for (const auto& [later, chance] : end.second < 0 ? DownTimes{{0, 1}} : after_repair.at(end.second))
      all[end.first | later] += probability * chance;
  }
  return all;
}

}  // namespace

std::string PlainStructure::study() const {
  std::string rows;
  std::size_t parts = 0;
  for (std::size_t l = 0; l < locations.size(); ++l) {
    rows += fmt::format("  {{ name = 'w{}', count = {}, set = {{ 'variables.rate' = {} }} }},\n", l, locations[l].count,
                        locations[l].rate);
    parts += locations[l].count;
  }
  return fmt::format(
      R"toml(parameters.load = {}
variables.a0 = {{ distribution = "lognormal", median = 0.3, log_sd = 0.6 }}
variables.rate = 0.3
model = {{ kind = "formula", life = "ln(10 / a0) / (rate * load)", size = "a0 * exp(rate * load * t)" }}
service = {{ life = {}, failure_cost = 2000, discount_rate = 0.03 }}
methods.fine = {{ pod = {{ curve = "lognormal", a50 = 1, a90 = 2.5 }}, cost = 1 }}
repairs.as-new.cost = 5
[structure]
campaign_cost = 4
needed = {}
locations = [
{}]
)toml",
      load_sd > 0 ? fmt::format("{{ distribution = 'lognormal', median = 1, log_sd = {} }}", load_sd) : "1", life,
      parts - spares, rows);
}

PlanTable PlainStructure::plan() const {
  PlanTable table;
  for (std::size_t l = 0; l < locations.size(); ++l) {
    table.rows.push_back({fmt::format("w{}", l)});
    for (const double time : locations[l].times) table.rows.push_back({fmt::format("w{}", l), time});
  }
  return table;
}

double PlainStructure::pof_at(double load) const {
  std::set<double> times{life};
  for (const PlainLocation& location : locations) times.insert(location.times.begin(), location.times.end());
  const std::vector<double> checks(times.begin(), times.end());
  std::map<std::vector<std::size_t>, double> standing{{std::vector<std::size_t>(checks.size()), 1}};
  double failed = 0;
  for (const PlainLocation& location : locations) {
    std::map<double, DownTimes> after_repair;
    for (auto time = location.times.rbegin(); time != location.times.rend(); ++time)
      after_repair[*time] = down_times(location, checks, location.rate * load, *time, after_repair);
    const DownTimes own = down_times(location, checks, location.rate * load, 0, after_repair);
    for (std::size_t part = 0; part < location.count; ++part) {
      for (const auto& [before, probability] : std::exchange(standing, {})) {
        for (const auto& [down, chance] : own) {
          std::vector<std::size_t> counts = before;
          for (std::size_t c = 0; c < checks.size(); ++c) counts[c] += (down >> c) & 1U;
          (std::ranges::max(counts) > spares ? failed : standing[counts]) += probability * chance;
        }
      }
    }
  }
  return failed;
}

double PlainStructure::pof() const {
  if (load_sd == 0) return pof_at(1);
  constexpr double step = 0.25;
  double sum = 0;
  for (int i = -20; i <= 40; ++i)
    sum += step * std::exp(normal_log_pdf(i * step)) * pof_at(std::exp(load_sd * i * step));
  return sum;
}

}  // namespace rbmo::test
