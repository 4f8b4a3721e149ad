#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <random>

#include "libcore/parallel.hpp"
#include "rbmo/damage/crack/geometry.hpp"
#include "rbmo/damage/crack/spectrum.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
using damage::Cycle;
using std::pow, std::sqrt, std::numbers::pi;
using test::Words;

namespace {

/// In metres and MPa, with beta = 1. `x` is 1 for the median part, and is there for the tests to vary.
const std::string wide_plate = R"(
[units]
size = "m"
[variables]
x = { distribution = "normal", mean = 1, sd = 0.1 }
[model]
kind = "crack"
geometry = { kind = "centre-through" }
law = { kind = "paris", C = 1e-10, n = 3 }
load = { max = 100 }
initial_size = 0.001
critical_size = 0.02
)";

const std::string nasgro =
    "model.law={kind='nasgro', C=1.5e-10, n=3.2, p=0.25, q=1, Kc=60, dK1=1.3, Cth=1.2, Cth_negative=0.1, alpha=2, "
    "flow_ratio=0.3}";

struct Grown {
  Study study;
  std::unique_ptr<damage::Growth> part;

  Grown(const Words& overrides, double x = 1)
      : study(test::study_of(wide_plate, overrides)), part(study.model->grow(std::vector{x})) {}
  const damage::Growth* operator->() const { return part.get(); }
  std::string warnings() const { return fmt::format("{}", fmt::join(study.model->warnings(), "\n")); }
};

double paris_life(double stress, double from = 0.001, double to = 0.02) {
  return 2 * (1 / sqrt(from) - 1 / sqrt(to)) / (1e-10 * pow(stress * sqrt(pi), 3));
}

using Law = std::function<double(double k_max, double k_min, double a)>;

double paris_rate(double k_max, double k_min, double) {
  return k_max <= 0 ? 0 : 1e-10 * pow(k_max - std::max(k_min, 0.0), 3);
}

double nasgro_rate(double k_max, double k_min, double a) {
  if (k_max <= 0) return 0;
  const double a0 = 0.325656, a1 = 0.0819, a3 = 2 * a0 + a1 - 1, a2 = 1 - a0 - a1 - a3, r = k_min / k_max,
               c = r >= 0 ? 1.2 : 0.1;
  const double f = r >= 0 ? std::max(r, a0 + a1 * r + a2 * r * r + a3 * r * r * r) : a0 + a1 * std::max(r, -2.0),
               range = k_max - k_min;
  const double threshold =
      1.3 * sqrt(a / (a + 0.0381e-3)) * pow((1 - r) / (1 - f), 1 + r * c) / pow(1 - a0, 1.2 - r * c);
  return range <= threshold
             ? 0
             : 1.5e-10 * pow((1 - f) * range / (1 - r), 3.2) * pow(1 - threshold / range, 0.25) / (1 - k_max / 60);
}

/// The life of the wide plate by the midpoint rule.
double quadrature_life(const Law& law, const std::vector<Cycle>& cycles) {
  constexpr int steps = 4000;
  double life = 0;
  for (int i = 0; i < steps; ++i) {
    const double a = 0.001 * pow(20, (i + 0.5) / steps), k = sqrt(pi * a);
    double growth = 0, count = 0;
    for (const Cycle& cycle : cycles) {
      growth += cycle.count * law(k * cycle.max, k * cycle.min, a);
      count += cycle.count;
    }
    life += a * std::log(20) / steps * count / growth;
  }
  return life;
}

/// The life of the wide plate, one cycle after another. Wheeler has m = 1.5, and Willenborg a shut-off ratio of 3.
double retarded_life(const Law& law, const std::vector<Cycle>& cycles, bool is_wheeler, double threshold) {
  double a = 0.001, overload_at = 0, overload_zone = 0, overload_k = 0, life = 0;
  while (true) {
    for (const Cycle& cycle : cycles) {
      for (int i = 0; i < cycle.count; ++i, ++life) {
        if (a >= 0.02) return life;
        const double k_max = cycle.max * sqrt(pi * a), k_min = cycle.min * sqrt(pi * a),
                     zone = pow(k_max / 400, 2) / (2 * pi);
        if (a + zone >= overload_at + overload_zone) {
          overload_at = a, overload_zone = zone, overload_k = k_max;
          a += law(k_max, k_min, a);
        } else if (is_wheeler) {
          a += law(k_max, k_min, a) * pow(zone / (overload_at + overload_zone - a), 1.5);
        } else {
          const double phi = std::max(1 - threshold * sqrt(a / (a + 0.0381e-3)) / k_max, 0.0) / 2;
          const double relief = phi * std::max(0.0, overload_k * sqrt(1 - (a - overload_at) / overload_zone) - k_max);
          a += law(k_max - relief, k_min - relief, a);
        }
      }
    }
  }
}

std::vector<double> random_loads() {
  std::mt19937 random(3);
  std::vector<double> loads;
  for (int i = 0; i < 40; ++i) loads.insert(loads.end(), {double(random() % 60) - 20, 45 + double(random() % 100)});
  return loads;
}

std::string spectrum_of(const std::vector<double>& loads) {
  return fmt::format("model.load={{spectrum=[{}]}}", fmt::join(loads, ","));
}

}  // namespace

TEST_CASE("Paris growth in a wide plate follows its closed form", "[crack]") {
  const Grown part({"model.toughness=50"});
  CHECK(part->life() == near(paris_life(100), 1e-7));
  for (double size = 0.001; size < 0.02; size *= 1.07) {
    CHECK(part->size(paris_life(100, 0.001, size)) == near(size, 1e-5));
    CHECK(part->strength(paris_life(100, 0.001, size)) == near(50 / sqrt(pi * size), 1e-5));
  }
  CHECK(part.warnings().empty());
  const Grown brittle({"model.toughness=20"});
  CHECK(brittle->life() == near(paris_life(100, 0.001, 0.04 / pi), 1e-6));
  CHECK_THAT(brittle->ending(), says("toughness"));
  CHECK(Grown({"model.load.ratio=-1", "model.load.duration=2"})->life() == near(2 * paris_life(100), 1e-7));
  CHECK(Grown({"model.load.ratio=x/2"}, 0.5)->life() == near(paris_life(75), 1e-7));
  CHECK(Grown({"model.geometry={kind='table', table=[[0, 2], [0.005, 2], [0.005, 1], [1, 1]]}"})->life() ==
        near(paris_life(200, 0.001, 0.005) + paris_life(100, 0.005), 1e-5));
}

TEST_CASE("Each growth law agrees with quadrature", "[crack]") {
  const Law walker = [](double high, double low, double) {
    return 1e-10 * pow((high - std::max(low, 0.0)) / pow(1 - std::max(low / high, 0.0), 0.4), 3);
  };
  const Law forman = [](double high, double low, double a) {
    return 50 * paris_rate(high, low, a) / ((high - std::max(low, 0.0)) * (40 / high - 1));
  };
  const Law cut_off = [](double high, double low, double a) {
    return high - std::max(low, 0.0) > 2.5 ? paris_rate(high, low, a) : 0;
  };
  const std::vector<std::pair<std::string, Law>> laws = {
      {"model.law={kind='walker', C=1e-10, n=3, gamma=0.6}", walker},
      {"model.law={kind='forman', C=5e-9, n=3, Kc=40}", forman},
      {"model.law.threshold=2.5", cut_off},
      {"model.law={kind='table', table=[[1, 1e-10], [10, 1e-7], [100, 1e-4]]}", paris_rate},
      {nasgro, nasgro_rate}};
  for (const auto& [law, rate] : laws) {
    INFO(law);
    for (const double ratio : {-3.0, -0.5, 0.0, 0.4}) {
      CHECK(Grown({law, fmt::format("model.load.ratio={}", ratio)})->life() ==
            near(quadrature_life(rate, {{100, 100 * ratio}}), 1e-5));
    }
    CHECK(Grown({law, spectrum_of(random_loads())})->life() ==
          near(quadrature_life(rate, damage::rainflow(random_loads())), 2e-4));
  }
}

TEST_CASE("The threshold of the NASGRO equation may have its own constraint and flow ratio", "[crack]") {
  // At R = 0 the opening ratio is A0, so the threshold is dK1 (1 - A0)^-(1 + Cth) for a long crack.
  const double a0 = (0.825 - 0.34 * 3 + 0.05 * 9) * pow(std::cos(pi * 0.1 / 2), 1.0 / 3);
  const Law rate = [&](double k, double, double a) {
    const double threshold = 1.3 * sqrt(a / (a + 0.0381e-3)) * pow(1 - a0, -2.2);
    return 1.5e-10 * pow((1 - 0.325656) * k, 3.2) * pow(1 - threshold / k, 0.25) / (1 - k / 60);
  };
  CHECK(Grown({nasgro, "model.law.alpha_threshold=3", "model.law.flow_ratio_threshold=0.1"})->life() ==
        near(quadrature_life(rate, {{100, 0}}), 1e-5));
  // Left out, they follow the others from part to part.
  CHECK(Grown({nasgro, "model.law.alpha=2*x"}, 1.25)->life() ==
        near(Grown({nasgro, "model.law.alpha=2.5", "model.law.alpha_threshold=2.5"})->life(), 1e-9));
  CHECK_THROWS_WITH(Grown({nasgro, "model.law.alpha_threshold=4"}), says("model.law.alpha_threshold is 4"));
}

TEST_CASE("A corner crack at a hole warns outside the radii that Newman and Raju fitted", "[crack]") {
  const auto warnings = [](double radius) {
    return Grown({fmt::format("model.geometry={{kind='hole-corner', radius={}, thickness=0.01}}", radius)}).warnings();
  };
  for (const double radius : {0.004, 0.021}) CHECK_THAT(warnings(radius), says("radius over the thickness"));
  for (const double radius : {0.005, 0.02}) CHECK_THAT(warnings(radius), !says("radius over the thickness"));
}

TEST_CASE("A spectrum near the threshold agrees with quadrature", "[crack]") {
  for (const std::vector<double>& loads :
       {random_loads(), std::vector<double>{0, 140, 10, 60, 10, 60, 20, 90, 50, 100, 0, 50, 10, 60}}) {
    for (double scale = 0.36; scale < 1.3; scale *= 1.1) {
      std::vector<double> scaled = loads;
      for (double& load : scaled) load *= scale;
      INFO(scale << " " << loads.size());
      CHECK(Grown({nasgro, spectrum_of(scaled)})->life() ==
            near(quadrature_life(nasgro_rate, damage::rainflow(scaled)), 3e-3));
    }
  }
}

TEST_CASE("The table of a pass serves parts other than the median one", "[crack]") {
  const auto life = [](const std::string& key, double median, double x) {
    return Grown({nasgro, spectrum_of(random_loads()), "model.retardation={kind='willenborg', yield=400, shut_off=3}",
                  fmt::format("model.{}=x*{}", key, median)},
                 x)
        ->life();
  };
  for (const auto& [key, median] : std::vector<std::pair<std::string, double>>{{"law.C", 1.5e-10},
                                                                               {"law.Kc", 60},
                                                                               {"law.dK1", 1.3},
                                                                               {"law.n", 3.2},
                                                                               {"retardation.yield", 400},
                                                                               {"retardation.shut_off", 3}}) {
    INFO(key);
    CHECK(life(key, median, 0.8) == near(life(key, 0.8 * median, 1), 2e-3));
  }
}

TEST_CASE("A table of rates is read as a grid of stress ratios", "[crack]") {
  const test::Scratch folder;
  for (const char* text : {"# rates\n    0   0.5\n1e-10\t\t1\t0.5\n1e-4\t\t100\t50\n",
                           "da/dN,R=0,R=0.5\n1e-10,1,0.5\n1e-4,100,50\n", ";0;0,5\n1e-10;1;0,5\n1e-4;100;50\n"}) {
    const std::string law = "model.law={kind='table', table='" + folder.write("rates.txt", text) + "'}";
    CHECK(Grown({law, "model.load.ratio=0.5"})->life() == near(paris_life(100), 1e-5));
    CHECK(Grown({law, "model.load.ratio=0.25"})->life() == near(paris_life(75 * sqrt(2)), 1e-5));
    CHECK_THAT(Grown({law, "model.load.max=5"}).warnings(), says("model.law.table"));
  }
  CHECK_THROWS_WITH(Grown({"model.law={kind='table', table=[[1, 1e-9], [2, 1e-10]]}"}), says("row 2: the rate"));
}

TEST_CASE("Retardation agrees with growth cycle by cycle", "[crack]") {
  const std::vector<std::pair<std::string, std::vector<Cycle>>> spectra = {
      {spectrum_of(random_loads()), damage::rainflow(random_loads())},
      {"model.load={spectrum=[[200, 0, 1], [130, 0, 800], [90, 0, 200]]}", {{200, 0, 1}, {130, 0, 800}, {90, 0, 200}}}};
  const double threshold = 1.3 / pow(1 - 0.325656, 2.2);
  for (const auto& [load, cycles] : spectra) {
    const std::string wheeler = "model.retardation={kind='wheeler', yield=400, m=1.5}";
    const std::string willenborg = "model.retardation={kind='willenborg', yield=400, shut_off=3}";
    CHECK(Grown({load, wheeler})->life() == near(retarded_life(paris_rate, cycles, true, 0), 5e-3));
    CHECK(Grown({load, willenborg})->life() == near(retarded_life(paris_rate, cycles, false, 0), 5e-3));
    CHECK(Grown({load, willenborg, nasgro})->life() ==
          near(retarded_life(nasgro_rate, cycles, false, threshold), 5e-3));
    CHECK(Grown({load, wheeler, "model.law={kind='table', table=[[1, 1e-10], [100, 1e-4]]}"})->life() ==
          near(Grown({load, wheeler})->life(), 1e-3));
    CHECK(Grown({load, wheeler})->life() > 1.3 * Grown({load})->life());
  }
}

TEST_CASE("Two tips and breakthrough agree with growth cycle by cycle", "[crack]") {
  using damage::Shape;
  for (const auto& [keys, geometry] : std::vector<std::pair<std::string, damage::Geometry>>{
           {"kind='surface'", {Shape::surface, {0.06, 0.005}}},
           {"kind='corner'", {Shape::corner, {0.06, 0.005}}},
           {"kind='hole-corner', radius=0.003, cracks=2", {Shape::hole_corner, {0.06, 0.005, 0.003, 2}}}}) {
    const damage::Stress stress{60, geometry.shape == Shape::hole_corner ? 0.0 : 20.0};
    const Grown part({"model.geometry={width=0.06, thickness=0.005, initial_depth=0.0015, " + keys + "}",
                      fmt::format("model.load={{max=60, bending={}}}", stress.bending)});
    double a = 0.0015, c = 0.001;
    int cycles = 0;
    for (; c < 0.02; ++cycles) {
      if (cycles == 10000) CHECK(part->size(cycles) == near(c, 1e-4));
      const damage::Tips k =
          a < 0.005 ? geometry.part_through({a, c}, stress) : damage::Tips{0, geometry.through(c, stress)};
      a += paris_rate(k.depth, 0, a);
      c += paris_rate(k.surface, 0, c);
    }
    CHECK(part->life() == near(cycles, 2e-4));
    CHECK_THAT(part->ending(), says("after breaking through"));
  }
}

TEST_CASE("A crack's life is smooth in its inputs", "[crack]") {
  for (const Words& overrides :
       {Words{"model.load.max=100*x"},
        Words{"model.geometry={kind='corner', width=0.06, thickness=0.005}", "model.load.max=100*x"},
        Words{"model.geometry={kind='corner', width=0.06, thickness=0.02}", "model.load.bending=60*x",
              "model.initial_size=0.001*x"},
        Words{nasgro, "model.geometry={kind='corner', width=0.06, thickness=0.005}", "model.load.max=100*x"},
        Words{nasgro, spectrum_of(random_loads()), "model.load.scale=x"}}) {
    const Study study = test::study_of(wide_plate, overrides);
    const auto slope = [&](double x, double h) {
      return std::log(study.model->grow(std::vector{x + h})->life() / study.model->grow(std::vector{x - h})->life()) /
             (2 * h);
    };
    for (double x = 0.9; x < 1.1; x += 0.003) CHECK(slope(x, 1e-4) == near(slope(x, 2e-3), 5e-3));
  }
}

TEST_CASE("A change of units changes no crack's life", "[crack]") {
  const Grown metres({nasgro, "model.toughness=20"});
  const Grown inches({nasgro, "model.toughness=20", "units.size=in", "model.length_unit=m", "model.initial_size=1/25.4",
                      "model.critical_size=20/25.4"});
  CHECK(inches->life() == near(metres->life(), 1e-8));
  CHECK(inches->strength(1e4) == near(metres->strength(1e4), 1e-7));
}

TEST_CASE("A crack below the threshold never grows", "[crack]") {
  const Grown idle({nasgro, "model.load.max=20"});
  CHECK(idle->life() == infinity);
  CHECK(idle->size(1e9) == 0.001);
  CHECK_THAT(idle->ending(), says("threshold"));
  // K = 100 beta sqrt(pi a) falls to the threshold on the way down.
  const Grown arrested(
      {"model.law.threshold=5", "model.geometry={kind='table', table=[[0.002, 1], [0.006, 0.1], [1, 0.1]]}"});
  const double end = arrested->size(1e12);
  CHECK(arrested->life() == infinity);
  CHECK(100 * (1 - 225 * (end - 0.002)) * sqrt(pi * end) == near(5, 1e-6));
}

TEST_CASE("Every crack from the far tails has a sound history", "[crack]") {
  std::mt19937 random(4);
  const auto spread = [&](double low, double high) { return low * pow(high / low, double(random()) / 4294967296.0); };
  for (const std::string geometry :
       {"kind='centre-through'", "kind='edge-through'", "kind='hole-through', radius=0.004",
        "kind='surface', initial_depth='d'", "kind='corner', initial_depth='d'",
        "kind='hole-corner', radius=0.004, initial_depth='d'"}) {
    for (const std::string& law : {nasgro, std::string("model.law.threshold=3"), std::string("model.law.n=2")}) {
      const bool bends = geometry.find("hole") == std::string::npos && geometry.find("centre") == std::string::npos;
      const Study study =
          test::study_of(wide_plate, {"variables={a=0.001, d=0.001, s=100, b=10}",
                                      "model.geometry={width=0.06, thickness=0.005, " + geometry + "}", law,
                                      bends ? "model.load={max='s', bending='b'}" : "model.load.max=s",
                                      "model.initial_size=a", "model.critical_size=1"});
      for (int trial = 0; trial < 150; ++trial) {
        const std::vector inputs = {spread(1e-6, 0.07), spread(1e-6, 0.007), spread(10, 1000) - 30,
                                    spread(1, 1000) - 20};
        INFO(geometry << law << fmt::format(" {}", fmt::join(inputs, " ")));
        const auto part = study.model->grow(inputs);
        double before = inputs[0];
        bool is_sound = part->life() >= 0;
        for (double share = 0; share < 1 && part->life() > 0; share += 0.0999) {
          const double age = share * std::min(part->life(), 1e15), size = part->size(age);
          is_sound = is_sound && size >= before * (1 - 1e-6) && size <= 0.06001 && part->strength(age) >= 0;
          before = size;
        }
        REQUIRE(is_sound);
      }
    }
  }
  CHECK(Grown({"model.initial_size=0.001*x"}, -1)->life() == infinity);
  CHECK(Grown({"model.law.C=1e-10*x"}, -1)->life() == infinity);
  CHECK(Grown({"model.toughness=50*x"}, -1)->life() == 0);
  CHECK_THROWS_WITH(Grown({"model.load.max=100*sqrt(x)"}, -1),
                    says("model.load.max is not a number") && says("x = -1"));
}

TEST_CASE("A crack warns of a formula's range and of absurd units", "[crack]") {
  CHECK_THAT(Grown({"model.geometry={kind='corner', width=0.03, thickness=0.05}"}).warnings(), says("half the width"));
  CHECK_THAT(Grown({"model.geometry={kind='surface', thickness=0.05, initial_depth=0.003}"}).warnings(),
             says("more than twice"));
  CHECK_THAT(Grown({"model.load.max=1e8"}).warnings(), says("units"));
  CHECK_THAT(Grown({"model.load.max=0.1"}).warnings(), says("units"));
  CHECK_THAT(Grown({"model.load={spectrum=[[100, 0, 1e5]]}"}).warnings(), says("passes"));

  const auto warnings = [](std::size_t threads, std::size_t deep_parts) {
    const Study study =
        test::study_of(wide_plate, {"model.geometry={kind='surface', thickness=0.05, initial_depth='0.001*x'}"});
    with_threads(threads, [&] {
      parallel_for(400, [&](std::size_t i) {
        static_cast<void>(study.model->grow(std::vector{i < deep_parts ? 4 + 0.01 * double(i) : 1.0}));
      });
    });
    return study.model->warnings();
  };
  CHECK(warnings(1, 2).empty());
  CHECK_THAT(warnings(1, 100).at(0), says("in 25% of"));
  CHECK(warnings(4, 100) == warnings(1, 100));
}

TEST_CASE("A faulty crack model is refused with its key", "[crack]") {
  CHECK_THROWS_WITH(Grown({"model.law={kind='paris', c=1, n=3}"}), says("did you mean 'C'"));
  CHECK_THROWS_WITH(Grown({"model.load.ratio=1"}), says("model.load.ratio is 1, but it must be below 1"));
  CHECK_THROWS_WITH(Grown({"model.load.bending=5"}), says("model.load.bending has no formula"));
  CHECK_THROWS_WITH(Grown({"model.geometry.kind=surface"}), says("model.geometry.thickness is missing"));
  CHECK_THROWS_WITH(Grown({"model.geometry={kind='hole-through', width=1, radius=0.5}"}), says("as wide as the part"));
  CHECK_THROWS_WITH(Grown({"model.length_unit=furlong"}), says("model.length_unit"));
  CHECK_THROWS_WITH(Grown({nasgro, "units.size=''"}), says("units.size must be"));
}
