#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/io/rate_table.hpp"
#include "rbmo/io/spectrum_table.hpp"
#include "tests/support/catch.hpp"

namespace rbmo::test {
namespace {

using Cycles = std::vector<damage::Cycle>;

io::Columns spectrum_of(const std::string& text, std::optional<double> ratio = {},
                        const std::map<std::string, std::string>& named = {}) {
  return io::parse_table(text, {.file = "s.txt", .columns = named}, io::spectrum_table(ratio));
}

Cycles cycles_of(const io::Columns& columns, std::optional<double> ratio = {}) {
  return damage::merged(io::read_spectrum(columns, ratio));
}

Cycles cycles_of(const std::string& text) { return cycles_of(spectrum_of(text)); }
std::string warnings_of(const std::string& text) { return list_words(spectrum_of(text).summary().warnings); }

}  // namespace

TEST_CASE("Each form of a spectrum gives the same cycles, with no warning", "[spectrum]") {
  const std::string text =
      GENERATE("2\n8\n2\n8\n", "8 2 2\n", "Cycles;Min;Max\n2;2;8,0\n", "max,min\n8,2\n8,2\n",
               "range,mean,count\n6,5,2\n", "Mean stress,Stress amplitude,n\n5,3,2\n", "Sa,Sm,N\n3,5,2\n",
               "Smax,R,cycles\n8,0.25,2\n", "\u0394\u03C3 (MPa),R,Occurrences\n6,0.25,2\n",
               "\u03C3min,\u03C3max,No. of cycles\n2,8,2\n", "from,to,count\n2,8,2\n", "Stress,R,cycles\n8,0.25,2\n",
               "Block no.,max,min,mean,range,R,cycles\n1,8,2,5,6,0.25,2\n", "Cycle,Peak,Valley\n1,8,2\n2,2,2\n3,8,2\n",
               "time,load\n0,2\n1,8\n2,2\n3,8\n", "Load step,Time,Sxx\n1,0,2\n2,1,8\n3,2,2\n4,3,8\n",
               "Force,Time (s)\n2,0\n8,1\n2,2\n8,3\n", "Cycle,Stress\n1,2\n1,8\n2,2\n2,8\n",
               ",load\n0,2\n1,8\n2,2\n3,8\n", "# Block load spectrum\n8 2 2\n",
               "Max,Min,Number\nstress,stress,of cycles\n8,2,2\n", "Stress (min),Stress (max),n\n2,8,2\n",
               "Stress (MPa),Stress (MPa),Cycles\nMin,Max,\n2,8,2\n", "Load history\n2\n8\n2\n8\n");
  CAPTURE(text);
  CHECK(cycles_of(text) == Cycles{{8, 2, 2}});
  CHECK(warnings_of(text).empty());
}

TEST_CASE("A last column of another name counts the cycles, with a warning", "[spectrum]") {
  for (const std::string header : {"max,min,flights", "max,min,number", "high,low,times", "a,b,c", "S1,S2,N"}) {
    CAPTURE(header);
    CHECK(cycles_of(header + "\n8,2,5\n8,2,7\n") == Cycles{{8, 2, 12}});
    CHECK_FALSE(warnings_of(header + "\n8,2,5\n8,2,7\n").empty());
  }
}

TEST_CASE("Cycles that were counted already are not counted again", "[spectrum]") {
  CHECK(cycles_of("range,mean,count\n2,1,1\n2,9,0.5\n2,7,1\n") == Cycles{{10, 8, 0.5}, {8, 6, 1}, {2, 0, 1}});
  CHECK(cycles_of("max,min\n2,0\n8,6\n") == Cycles{{8, 0, 1}});
}

TEST_CASE("A level without a second value takes the study's stress ratio, or 0 with a warning", "[spectrum]") {
  for (const char* text : {"Stress,Cycles\n8,20\n", "range,count\n8,20\n"}) {
    CHECK(cycles_of(text) == Cycles{{8, 0, 20}});
    CHECK_THAT(warnings_of(text), says("model.load.ratio"));
  }
  CHECK(cycles_of(spectrum_of("Stress,Cycles\n8,20\n", 0.25), 0.25) == Cycles{{8, 2, 20}});
  CHECK(cycles_of(spectrum_of("amplitude,cycles\n8,20\n", -1), -1) == Cycles{{8, -8, 20}});
  CHECK_THROWS_WITH(cycles_of("amplitude,cycles\n8,20\n"), says("model.load.ratio"));
  CHECK_THROWS_WITH(spectrum_of("max,min\n8,2\n", 0.25), says("must be left out"));
}

TEST_CASE("A spectrum that could mean two things is refused", "[spectrum]") {
  const std::string gauges = "time,Gauge 1,Gauge 2\n0,0,2\n1,1,8\n";
  CHECK_THROWS_WITH(cycles_of(gauges), says("could each be the load"));
  CHECK(cycles_of(spectrum_of(gauges, {}, {{"load", "Gauge 2"}})) == Cycles{{8, 2, 1}});
  CHECK_THROWS_WITH(cycles_of("level,exceedances\n1,1000\n2,100\n3,10\n"), says("cumulative"));
  CHECK_THROWS_WITH(cycles_of("flights,max,min\n100,8,2\n10,9,2\n"), says("how often"));
  CHECK_THROWS_WITH(cycles_of("mean,cycles\n8,20\n"), says("alone describes no cycle"));
  CHECK_THROWS_WITH(cycles_of("range,R\n8,1\n"), says("s.txt:2"));
  CHECK_THROWS_WITH(cycles_of("5 1 1\n0 1 2\n"), says("s.txt:2: the max, 0, is below the min"));
  CHECK_THROWS_WITH(cycles_of("range,mean,count\n6,5,\n4,5,\n"), says("s.txt:2"));
  CHECK_THROWS_WITH(cycles_of("load\nabout 0.5\n8\n2\n"), says("s.txt:2"));
  CHECK_THROWS_WITH(cycles_of("0,1\n0,9\n"), says("2 columns"));
}

TEST_CASE("Each form of a table of growth rates gives the same law", "[table]") {
  // The rate is 1e-10 dK^3 at R = 0, and eight times that at R = 0.5.
  const std::string text =
      GENERATE(",0,0.5\n1e-10,1,0.5\n1e-4,100,50\n", "da/dN,R=0,R=0.5\n1e-10,1,0.5\n1e-4,100,50\n",
               "dK,R=0,R=0.5\n1,1e-10,8e-10\n100,1e-4,8e-4\n", ",0,0.5\n1,1e-10,8e-10\n100,1e-4,8e-4\n",
               "\u0394K,0.5,0\nMPa\u221Am,m/cycle,m/cycle\n1,8e-10,1e-10\n10,8e-7,1e-7\n100,,1e-4\n",
               "Delta K;da/dN (R=0);da/dN (R=0,5)\n1;1e-10;8e-10\n100;1e-4;8e-4\n",
               "R=0.5,dK,R=0,Remarks\n8e-10,1,1e-10,slow\n8e-4,100,1e-4,fast\n",
               "R,da/dN,dK\n0.5,8e-10,1\n0.5,8e-4,100\n0,1e-10,1\n0,1e-4,100\n");
  CAPTURE(text);
  const damage::RateTable rates = io::read_growth_rates(io::parse_table(text, {}, io::growth_rate_table()), {});
  CHECK(std::exp(rates.log_rate(20, 0)) == near(8e-7, 1e-12));
  CHECK(std::exp(rates.log_rate(40, 20)) == near(64e-7, 1e-12));
}

}  // namespace rbmo::test
