#include <hwy/targets.h>

#include <cmath>
#include <set>

#include "libcore/normal.hpp"
#include "libcore/vectors.hpp"
#include "sampling/asis.hpp"
#include "sampling/rosenblatt.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::sampling;

namespace {

/// Shifted and stretched normals, some of them very narrow, beside strata and the standard normal.
Proposal generated_mixture(std::size_t dimension, RandomStream random) {
  std::vector<Component> components = {{1, Gaussian{Point(dimension)}}};
  if (random.uniform() < 0.5) components.push_back({random.uniform(), stratify(unit(random.normals(dimension)), 2)});
  for (std::size_t c = random.below(12); c > 0; --c) {
    components.push_back(
        {random.uniform(), Gaussian{.mean = scaled(random.normals(dimension), 3 / std::sqrt(dimension)),
                                    .scale = 1 + 0.2 * random.uniform(),
                                    .axes = {unit(random.normals(dimension))},
                                    .sds = {std::exp(1 - 5 * random.uniform())}}});
  }
  return {dimension, std::move(components)};
}

struct Scatter {
  double sum = 0, squares = 0, count = 0;
  void add(double value) {
    sum += value;
    squares += value * value;
    ++count;
  }
  [[nodiscard]] double mean() const { return sum / count; }
  [[nodiscard]] double error() const { return std::sqrt((squares / count - mean() * mean()) / (count - 1)); }
};

}  // namespace

TEST_CASE("A block of scrambled Sobol points has one in each box of its size", "[sobol]") {
  constexpr int digits = 6, count = 1 << digits;
  const ScrambledSobol sequence(5, RandomStream(GENERATE(1, 2, 3)));
  for (const int first : {0, count, 5 * count}) {
    for (int across = 0; across <= digits; ++across) {
      std::set<std::pair<int, int>> boxes;
      std::set<int> slices;
      for (int i = first; i < first + count; ++i) {
        Point u(5);
        sequence.point(i, u);
        boxes.insert({static_cast<int>(std::ldexp(u[0], across)), static_cast<int>(std::ldexp(u[1], digits - across))});
        slices.insert(static_cast<int>(u[4] * count));
      }
      CHECK(boxes.size() == count);
      CHECK(slices.size() == count);
    }
  }
}

TEST_CASE("Each scrambled point is uniform over the scramblings, on any axis", "[sobol]") {
  const std::size_t index = GENERATE(0, 77);
  constexpr std::size_t seeds = 4000;
  std::vector<double> counts(16);
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    Point u(40);
    ScrambledSobol(40, RandomStream(seed)).point(index, u);
    // The first digit of two axes, the fortieth of a third, and an axis beyond those of the sequence.
    ++counts[(u[0] < 0.5) + 2 * (u[1] < 0.5) + 4 * (std::fmod(std::ldexp(u[2], 39), 1) < 0.5) + 8 * (u[39] < 0.5)];
  }
  double chi_squared = 0;
  for (const double count : counts) chi_squared += std::pow(count - seeds / 16.0, 2) / (seeds / 16.0);
  CHECK(chi_squared < 44);  // With 15 degrees of freedom, it is passed once in 10,000.
}

TEST_CASE("A mixture's quantile has its probability in both tails, on every vector target", "[sobol][properties]") {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (std::uint64_t seed = 0; seed < 50; ++seed) {
      RandomStream random(seed);
      const std::size_t count = 1 + random.below(20);
      std::vector<double> means, sds;
      LineMixture mixture;
      mixture.reset(count);
      for (std::size_t c = 0; c < count; ++c)
        mixture.set(c, 1.0 / count, means.emplace_back(4 * random.normal()),
                    sds.emplace_back(std::exp(1 - 8 * random.uniform())));
      for (const double probability : {1e-14, 1e-5, random.uniform(), random.uniform(), 1 - 0x1p-30}) {
        const double x = mixture.quantile(probability), side = probability > 0.5 ? -1 : 1;
        double tail = 0;
        for (std::size_t c = 0; c < count; ++c) tail += normal_cdf(side * (x - means[c]) / sds[c]) / count;
        CAPTURE(hwy::TargetName(target), seed, probability);
        CHECK(tail == near(std::min(probability, 1 - probability), 1e-5));
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("Even points follow generated mixtures", "[sobol][properties]") {
  const std::size_t dimension = GENERATE(1, 2, 3, 6, 40);
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const Proposal proposal = generated_mixture(dimension, RandomStream(seed));
    const Point direction = unit(RandomStream(seed).child("direction").normals(dimension));
    // With their weights the points are standard normal, and without them they are like plain draws.
    Scatter weight, beyond, along, plain;
    for (std::uint64_t replicate = 0; replicate < 40; ++replicate) {
      std::array<double, 3> sums{};
      constexpr std::size_t count = 200;
      for (const Point& u : even_points(proposal, count, RandomStream(replicate))) {
        sums[0] += 1 / proposal.density_ratio(u) / count;
        sums[1] += (dot(u, direction) > 0.5) / proposal.density_ratio(u) / count;
        sums[2] += std::pow(dot(u, direction), 2) / count;
      }
      weight.add(sums[0]);
      beyond.add(sums[1]);
      along.add(sums[2]);
    }
    for (std::size_t i = 0; i < 8000; ++i) plain.add(std::pow(dot(proposal.draw(0, 1, RandomStream(i)), direction), 2));
    CAPTURE(dimension, seed);
    // Student's t passes 4.5 once in 17,000.
    CHECK(std::abs(weight.mean() - 1) < 4.5 * weight.error() + 1e-6);
    CHECK(std::abs(beyond.mean() - normal_cdf(-0.5)) < 4.5 * beyond.error() + 1e-6);
    CHECK(std::abs(along.mean() - plain.mean()) < 4.5 * std::hypot(along.error(), plain.error()));
    CHECK(weight.error() < 0.04);
  }
}

TEST_CASE("Even points across many components have a fraction of the variance of plain draws", "[sobol]") {
  // The failures lie beyond a plane, and the components are spread along it.
  const Point normal = unit({1, 1, 1, 1, 1}), along = unit({1, -1, 0, 1, -1});
  std::vector<Component> components;
  for (int c = -5; c <= 5; ++c) components.push_back({1, Gaussian{moved(scaled(normal, 3.2), 0.3 * c, along)}});
  const Proposal proposal(5, components);
  const auto term = [&](const Point& u) { return (dot(u, normal) > 3) / proposal.density_ratio(u) / 256; };
  Scatter even, plain;
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    double sum = 0;
    for (const Point& u : even_points(proposal, 256, RandomStream(seed))) sum += term(u);
    even.add(sum);
    sum = 0;
    for (std::size_t i = 0; i < 256; ++i) sum += term(proposal.draw(i, 256, RandomStream(seed).child(i)));
    plain.add(sum);
  }
  CHECK(std::abs(even.mean() - normal_cdf(-3)) < 4 * even.error());
  CHECK(even.error() < plain.error() / 3);
}
