#include "rbmo/inspection/pod_fit.hpp"

#include <cmath>

#include "libcore/random.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
using namespace rbmo::inspection;

namespace {

test::Run fit_table(const std::string& table, std::vector<std::string> options) {
  const test::Scratch folder;
  options.insert(options.begin(), {"pod-fit", folder.write("trials.csv", table), "--size", "a", "--json"});
  return test::run_program(folder, options);
}

}  // namespace

TEST_CASE("With two sizes every link passes through both shares of hits", "[pod-fit]") {
  std::vector<double> sizes;
  std::vector<bool> hits;
  for (int i = 0; i < 20; ++i) {
    sizes.insert(sizes.end(), {1.5, 4.0});
    hits.insert(hits.end(), {i < 5, i < 18});
  }
  const Link link = GENERATE(Link::logit, Link::probit, Link::cloglog, Link::loglog);
  const PodFit fit = fit_hit_miss(sizes, hits, {link, GENERATE(true, false)});
  CHECK(fit.size_found_with(0.25) == near(1.5, 1e-7));
  CHECK(fit.size_found_with(0.9) == near(4.0, 1e-7));
  CHECK(fit.upper_bound(0.9) > 4.5);
  // By the likelihood ratio, 18 hits of 20 show a POD above 0.72 at the size 4, and 5 of 20 one below 0.47 at 1.5. The
  // flattest curve through both, the log-log in ln size, reaches 0.9 at a size of 15.3.
  CHECK(fit.upper_bound(0.9) < 15.3);
}

TEST_CASE("The hit and miss bound is where a scan of the profile likelihood has fallen by 1.92", "[pod-fit]") {
  RandomStream random(3);
  std::vector<double> sizes;
  std::vector<bool> hits;
  for (int i = 0; i < 80; ++i) {
    sizes.push_back(std::exp(random.normal()));
    hits.push_back(random.uniform() < 1 / (1 + std::pow(sizes.back(), -3)));
  }
  const PodFit fit = fit_hit_miss(sizes, hits, {});
  const double bound = fit.upper_bound(0.9);
  double best = -infinity;
  for (double slope = 0.5; slope < 6; slope += 0.005) {
    double sum = 0;
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      const double odds = 9 * std::pow(sizes[i] / bound, slope);
      sum += std::log((hits[i] ? odds : 1) / (1 + odds));
    }
    best = std::max(best, sum);
  }
  CHECK(fit.log_likelihood - best == near(3.8415 / 2, 1e-3));
}

TEST_CASE("Signals without censoring give the least-squares line and the delta method's bound", "[pod-fit]") {
  const double e = std::exp(1.0);
  // ln size is -1 or 1, and the signals are 10 + 2 ln size +- 1.
  const SignalFit fit = fit_signal({1 / e, 1 / e, e, e}, {7, 9, 11, 13}, {.threshold = 10});
  CHECK(fit.intercept == near(10, 1e-8));
  CHECK(fit.slope == near(2, 1e-8));
  CHECK(fit.scatter == near(1, 1e-8));
  const double z = normal_quantile(0.9), x = z / 2, variance = (0.25 + x * x / 4 + z * z / 8) / 4;
  CHECK(std::log(fit.curve.size_found_with(0.9)) == near(x, 1e-8));
  CHECK(std::log(fit.curve.upper_bound(0.9)) == near(x + 1.644854 * std::sqrt(variance), 1e-6));
}

TEST_CASE("Censored signals give the line that they were drawn from", "[pod-fit]") {
  RandomStream random(4);
  std::vector<double> sizes, signals;
  for (int i = 0; i < 10000; ++i) {
    sizes.push_back(std::exp(random.normal()));
    signals.push_back(std::exp(3 + 1.2 * std::log(sizes.back()) + 0.5 * random.normal()));
  }
  const SignalFit fit =
      fit_signal(sizes, signals, {.threshold = 30, .log_signal = true, .noise = 10, .saturation = 50});
  CHECK(fit.in_noise > 2000);
  CHECK(fit.saturated > 2000);
  CHECK(fit.slope == Approx(1.2).margin(0.05));  // Four standard errors.
  CHECK(fit.scatter == Approx(0.5).margin(0.025));
}

TEST_CASE("The line that pod-fit prints gives a study the same curve", "[pod-fit]") {
  using test::Words;
  Words words = GENERATE(Words{"--hit", "hit"}, Words{"--hit", "hit", "--link", "cloglog"},
                         Words{"--hit", "hit", "--linear-size"},
                         Words{"--signal", "signal", "--threshold", "35", "--log-signal"});
  words.insert(words.begin(), {"pod-fit", test::example("eddy_trials.csv"), "--size", "size"});
  const test::Run run = test::run_json(words);
  REQUIRE(run.status == 0);
  const Pod pod = test::study_of("[methods.eddy]\n" + run.text("study_line")).methods[0].pod.at({});
  CHECK(pod.found(run.number("a50")) == near(0.5, 0.01));
  CHECK(pod.found(run.number("a90")) == near(0.9, 0.01));
  CHECK(run.number("a90_95") > run.number("a90"));
  CHECK(run.number("a90_95") < 1.5 * run.number("a90"));
}

TEST_CASE("Data that give no POD curve are refused with the reason", "[pod-fit]") {
  const auto [rows, reason] = GENERATE(table<std::string, std::string>({{"1,1\n2,1\n3,1\n", "all hits"},
                                                                        {"1,0\n2,0\n3,0\n", "all misses"},
                                                                        {"1,0\n2,0\n2,1\n3,1\n", "perfectly separated"},
                                                                        {"1,1\n2,0\n3,1\n4,0\n", "does not rise"},
                                                                        {"1,0\n2,2\n3,1\n", "trials.csv:3"},
                                                                        {"1,0\n-2,1\n3,1\n", "above 0"}}));
  const test::Run run = fit_table("a,y\n" + rows, {"--hit", "y"});
  CHECK(run.status == 2);
  CHECK_THAT(run.err, says(reason));
}

TEST_CASE("pod-fit says when the data set no bound or the signals have no scatter", "[pod-fit]") {
  const test::Run few = fit_table("a,y\n1,miss\n2,hit\n3,miss\n4,hit\n5,NA\n", {"--hit", "y"});
  CHECK(few.status == 1);
  CHECK(few.text("a90_95") == "null");
  CHECK_THAT(few.err, says("left out"));
  CHECK_THAT(fit_table("a,y\n1,1\n2,2\n4,3\n8,4\n", {"--signal", "y", "--threshold", "2"}).err, says("no scatter"));
  CHECK(fit_table("a,y\n1,1\n", {"--hit", "y", "--noise", "2"}).status == 2);
}
