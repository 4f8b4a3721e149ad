#include <fmt/format.h>

#include <chrono>
#include <csignal>
#include <thread>

#include "libcore/files.hpp"
#include "rbmo/samples/sample_store.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/plain_structure.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

const PlainStructure two_kinds{{{3, 0.25, {3, 6}}, {1, 0.4, {3, 6}}}, 0, 0.15};

/// Locations with models of different forms, so that each needs a stage 1.
std::string unlike_locations(int count) {
  std::string rows;
  for (int l = 0; l < count; ++l)
    rows += fmt::format("{{ name = 'w{}', set = {{ 'model.life' = '{}ln(10 / a0) / (rate * load){}' }} }},\n", l,
                        std::string(l, '('), std::string(l, ')'));
  const std::string study = two_kinds.study();
  return "accuracy.error = 0.3\n" + study.substr(0, study.find("[structure]")) + "[structure]\nlocations = [\n" + rows +
         "]\n";
}

}  // namespace

TEST_CASE("A structure's plan.csv can be edited and given back", "[structure]") {
  const Scratch folder;
  folder.write("s.toml", two_kinds.study());
  const auto run = [&](Words words) {
    words.insert(words.end(), {"s.toml", "--json", "--set", "structure.locations.1.name='=w, 1'", "--set",
                               "plan={objective='cost',step=1}"});
    return run_program(folder, words);
  };
  const Run best = run({"optimize"}), again = run({"evaluate", "--plan", "s.out/plan.csv"});
  INFO(best.err + again.err);
  REQUIRE(again.status == 0);
  CHECK(again.text("warnings") == "[]");
  for (const char* field : {"plan", "locations.0.times", "locations.1.times", "locations.1.methods"})
    CHECK(again.text(field) == best.text(field));
  CHECK(errors_apart(again.estimate("cost"), best.estimate("cost")) < 4);
  CHECK(again.text("store.reused") == "true");

  folder.write(
      "edited.csv",
      "\xEF\xBB\xBFPlan of 2031;;\r\n;;\r\nTime (year);Location;Method;Note\r\n6,5;W0;Fine;by diver\r\n3;w0;;\r\n");
  const Run edited = run({"evaluate", "--plan", "edited.csv"});
  INFO(edited.err);
  CHECK(edited.numbers("locations.0.times") == std::vector{3, 6.5});
  CHECK_THAT(edited.text("warnings"), says("no row for =w, 1"));
  CHECK(errors_apart(edited.estimate("pof"), PlainStructure{{{3, 0.25, {3, 6.5}}, {1, 0.4, {}}}, 0, 0.15}.pof()) < 4);
}

TEST_CASE("A table of locations is the same as their list", "[structure]") {
  const Scratch folder;
  folder.write("s.toml", two_kinds.study());
  folder.write("welds.csv", "Name,Count,Age (year),variables.rate,note\nw0,3,,0.25,deck\nw1,,0,0.4,\n");
  const auto pof_with = [&](const std::string& key) {
    return run_program(folder, {"evaluate", "s.toml", "--at", "3,6", "--json", "--set", key}).text("pof");
  };
  const std::string listed = pof_with("seed=1");
  CHECK(pof_with("structure.locations=welds.csv") == listed);
  CHECK(pof_with("structure.locations={file='welds.csv',columns={name=1}}") == listed);
  CHECK(pof_with("structure.locations.1.set={variables.rate=0.4}") == listed);
}

TEST_CASE("Locations may have models and variables of their own", "[structure]") {
  const Scratch folder;
  folder.write("s.toml", two_kinds.study());
  const std::string curve =
      "structure.locations.1.set={'variables.pace'=0.4,model={kind='curve',growth=[[0,1e-4],[12.206072645530174,20]],"
      "interpolation='log',"
      "speed='pace * load',initial_size='a0',critical_size=10}}";
  const Run run = run_program(folder, {"evaluate", "s.toml", "--at", "3,6", "--json", "--set", curve});
  INFO(run.err);
  CHECK(errors_apart(run.estimate("pof"), two_kinds.pof()) < 4);
  CHECK(run_program(folder, {"check", "s.toml", "--json", "--set", curve}).text("locations.1.model") == "curve");
}

TEST_CASE("Bad input about a structure is named by its file and line", "[structure]") {
  const std::string good = two_kinds.study();
  const auto changed = [&](const std::string& from, const std::string& to) {
    return std::string(good).replace(good.find(from), from.size(), to);
  };
  const std::string tabled = good.substr(0, good.find("needed")) + "locations = 't.csv'\n";
  const Words at{"evaluate", "--at", "3"}, planned{"evaluate", "--plan", "t.csv"};
  std::string crowd = "name,variables.rate\n";
  for (int l = 0; l <= 20'000; ++l) crowd += fmt::format("w{},{}\n", l, 0.1 + 1e-6 * l);
  struct Fault {
    std::string study, table;
    Words command, says;
  };
  const std::vector<Fault> faults = {
      {changed("'w1'", "'W0'"), "", at, {"s.toml:13", "'W0' is repeated", "s.toml:12"}},
      {changed("needed = 4", "needed = 5"), "", at, {"s.toml:10", "structure.needed is 5", "4"}},
      {changed("needed = 4", "needed = 'most'"), "", at, {"s.toml:10", "each"}},
      {changed("'variables.rate' = 0.4", "'parameters.load.median' = 2"),
       "",
       at,
       {"s.toml:13", "parameters.load.median", "common to all"}},
      {changed("'variables.rate' = 0.4", "'variables.load' = 2"), "", at, {"s.toml:13", "common to all"}},
      {changed("'variables.rate' = 0.4", "'service.life' = 2"), "", at, {"s.toml:13", "service.life"}},
      {changed("'variables.rate' = 0.4", "'variables.rat' = 2"), "", at, {"s.toml:13", "did you mean 'rate'"}},
      {changed("'variables.rate' = 0.4", "'variables.a0.log_sd' = -1"),
       "",
       at,
       {"s.toml:13", "'w1'", "variables.a0.log_sd"}},
      {changed("count = 1", "count = 1, expected_flaws = 2"), "", at, {"s.toml:13", "expected_flaws"}},
      {changed("count = 3", "count = 0"), "", at, {"s.toml:12", "count"}},
      {tabled, "name,count\na,1\nb,2\na,1\n", at, {"t.csv:4", "repeated", "t.csv:2"}},
      {tabled, "name,count\na,1\nb,2.5\n", at, {"t.csv:3", "whole"}},
      {tabled, "name,expected_flaws\na,1e-3\nb,\n", at, {"t.csv:3", "expected_flaws is missing"}},
      {tabled, "name,parameters.load.median\na,1\n", at, {"t.csv:", "parameters.load.median", "common to all"}},
      {tabled, "name,variables.a0.median\na,1\nb,-1\n", at, {"t.csv:3", "'b'", "variables.a0.median"}},
      {tabled, crowd, {"check"}, {"20001 rows", "limit of 20000"}},
      {good, "location,time,method\nw0,3,fine\nw7,4,fine\n", planned, {"t.csv:3", "'w7' is not a location"}},
      {good, "location,time,method\nw0,3,fine\nw1,9,fine\n", planned, {"t.csv:3", "9", "end of service"}},
      {good, "location,time,method\nw0,-1,fine\n", {"simulate", "--plan", "t.csv"}, {"t.csv:2", "-1"}},
      {good, "location,time,method\nw0,3,fine\nw0,3,fine\n", planned, {"t.csv:3", "twice"}},
      {good, "location,time,method\nw0,3,fin\n", planned, {"t.csv:2", "did you mean 'fine'"}},
      {good, "location,time,method\nw0,,fine\n", planned, {"t.csv:2", "time is missing"}},
      {simple_crack, "location,time\nw0,3\n", planned, {"--plan", "no [structure]"}},
      {"findings = [{ location = 'w9', time = 2, clear = 1 }]\n" + good,
       "",
       at,
       {"s.toml:1", "'w9'", "not a location"}},
      {"findings = [{ file = 't.csv' }]\n" + good,
       "location,time,result\nw0,1,clear\nv,1,clear\n",
       at,
       {"t.csv:3", "'v'"}},
      {"findings = [{ location = 'w0', time = 2, clear = 4 }]\n" + good, "", at, {"findings.0", "count of 3"}},
      {"findings = [{ location = 'w1', time = 2, failed = 1 }]\n" + good, "", at, {"findings.0", "no spare"}},
      {"observations = [{ time = 2, found = false }]\n" + good, "", at, {"observations.0", "location"}},
      {"observations = [{ location = 'w1', time = 4, found = false }]\n" + good, "", at, {"--at", "between 4"}},
      // What cannot go with a structure is refused by name.
      {"accuracy.max_model_runs = 500\n" + good, "", at, {"s.toml:1", "accuracy.max_model_runs"}},
      {"plan.slip = 1\n" + good, "", {"optimize"}, {"s.toml:1", "plan.slip"}},
      {"plan.damage_tolerance.flaw = 1\n" + good, "", at, {"s.toml:1", "plan.damage_tolerance"}},
      {"plan = { restart = true, time_sd = 1 }\n" + good, "", at, {"plan.time_sd", "plan.restart"}},
      {"plan.responses = [{ from = [1, 2], repair = 'ideal' }]\n" + good,
       "",
       {"optimize"},
       {"plan.responses.0.from", "sweep"}},
      {good, "", {"evaluate", "--at", "3", "--safe-stays-safe"}, {"--safe-stays-safe"}},
      {good, "", {"optimize", "--no-certify"}, {"--no-certify"}},
      {good, "", {"optimize", "--search", "exact"}, {"exact", "plans"}},
      {good, "", {"optimize", "--set", "structure.campaign_capacity=2"}, {"s.toml:12", "campaign_capacity"}},
      {changed("count = 1", "expected_flaws = 2"),
       "",
       {"check", "--set", "structure.needed=3"},
       {"s.toml:13", "spares"}},
      {changed("count = 1", "expected_flaws = 2"),
       "",
       {"optimize", "--set", "methods.fine.performed=0.9"},
       {"s.toml:13", "performed"}},
      {good, "", {"reliability"}, {"structure", "one part"}},
  };
  for (const Fault& fault : faults) {
    const Scratch folder;
    folder.write("s.toml", fault.study);
    folder.write("t.csv", fault.table);
    Words words = fault.command;
    words.emplace_back("s.toml");
    const Run run = run_program(folder, words);
    CAPTURE(fault.says);
    CHECK(run.status == 2);
    for (const std::string& word : fault.says) CHECK_THAT(run.err, says(word));
  }
}

TEST_CASE("A structure's store of format 2 opens whole and is reused", "[structure][store]") {
  const std::filesystem::path released = source_folder() / "tests/rbmo/samples/format_2.h5";
  const samples::SampleStore stored = samples::load(released);
  REQUIRE(stored.designs.size() == 2);
  for (const auto& [fingerprint, design] : stored.designs) {
    double mean_weight = 0;
    for (std::size_t i = 0; i < 20'000; ++i)
      mean_weight += 1 / design.density_ratio(design.draw(i, 20'000, RandomStream(i))) / 20'000;
    CHECK(mean_weight == near(1, 0.05));
  }
  const Scratch folder;
  folder.write("s.toml", stored.study);
  folder.write("s.out/samples.h5", read_bytes(released));
  const Run reused = run_program(folder, {"sample", "s.toml", "--json"});
  CHECK(reused.text("store.reused") == "true");
  CHECK(read_bytes(folder.path() / "s.out/samples.h5") == read_bytes(released));
}

TEST_CASE("A structure's stage 1 goes on after a kill, with the digits of an unbroken run", "[structure]") {
  const Scratch folder;
  folder.write("s.toml", unlike_locations(30));
  const Words command{"evaluate", "s.toml", "--at", "4", "--json", "--threads", "1"};
  const std::filesystem::path store = folder.path() / "s.out/samples.h5";
  {
    Running first(folder, command);
    while (!std::filesystem::exists(store)) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    first.signal(SIGKILL);
    REQUIRE(first.wait().status == -1);
  }
  const std::size_t kept = samples::load(store).designs.size();
  CHECK((kept > 0 && kept < 30));
  const Run resumed = run_program(folder, command),
            unbroken = run_program(folder, {"evaluate", "s.toml", "--at", "4", "--json", "--fresh"});
  CHECK(resumed.number("store.designs") == 30);
  CHECK(resumed.text("pof") == unbroken.text("pof"));
  CHECK(resumed.number("model_runs") < unbroken.number("model_runs"));
}

TEST_CASE("A structure's stage 1 over MPI has the digits of a single process", "[.mpi]") {
  const Scratch folder;
  folder.write("s.toml", unlike_locations(6));
  const Run alone = run_program(folder, {"evaluate", "s.toml", "--at", "4", "--json", "--out", "alone"});
  const auto launch = [&](const std::string& more) {
    const int status = std::system(
        fmt::format("cd '{}' && timeout 120 mpirun -n 3 '{}' evaluate s.toml --json {} </dev/null >out 2>err",
                    folder.path().string(), program_path().string(), more)
            .c_str());
    return Run{WEXITSTATUS(status), read_bytes(folder.path() / "out"), read_bytes(folder.path() / "err")};
  };
  const Run spread = launch("--at 4");
  INFO(spread.err);
  REQUIRE(spread.status == 0);
  for (const char* field : {"pof", "locations", "model_runs"}) CHECK(spread.text(field) == alone.text(field));
  CHECK(launch("--at 4").text("store.reused") == "true");
  CHECK(launch("--at 40").status == 2);
}

TEST_CASE("A batch takes structures as its studies", "[structure]") {
  const Scratch folder;
  folder.write("s.toml", two_kinds.study());
  folder.write("t.csv", "name,structure.needed\nseries,4\nspare,3\n");
  const Run run = run_program(folder, {"batch", "s.toml", "--table", "t.csv", "--at", "3,6", "--json"});
  INFO(run.err);
  PlainStructure spare = two_kinds;
  spare.spares = 1;
  CHECK(errors_apart(run.estimate("studies.0.pof"), two_kinds.pof()) < 4);
  CHECK(errors_apart(run.estimate("studies.1.pof"), spare.pof()) < 4);
}
