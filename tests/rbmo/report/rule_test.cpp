#include "rbmo/report/describe/rule.hpp"

#include "rbmo/analysis/policy.hpp"
#include "rbmo/report/render/csv.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

/// Step 2 is a repair at once, and step 4 one that waits.
const PolicyRule watching_rule{
    {{.time = 2, .method = "fine", .next = 3, .if_found = {{0, 3}, {1, 3}, {2.5, 2}}, .if_left_out = 3},
     {.time = 2, .repair = "poor", .next = 3},
     {.time = 5, .method = "coarse", .if_found = {{0, 4}}},
     {.time = 6.5, .repair = "as-new"}}};

}  // namespace

TEST_CASE("A rule in words folds a repair at once into its inspection, and merges equal classes", "[report][policy]") {
  const Study study = study_of(simple_crack, {"methods.fine.performed=0.9"});
  std::string text;
  for (const auto& row : report::steps_table(watching_rule, study, {.size = "mm"}).rows) {
    for (const report::Cell& cell : row) text += report::cell_text(cell) + "|";
    text += "\n";
  }
  CHECK(text ==
        "1|2|inspect by fine|step 3|below 2.5 mm: step 3;|step 3|\n"
        "||||from 2.5 mm: repair poor, then step 3|\n"
        "3|5|inspect by coarse|end|step 4||\n"
        "4|6.5|repair as-new, then end|\n");
}

TEST_CASE("A rule's file is read back as it was", "[report][policy]") {
  const Scratch folder;
  const Study study = study_of(simple_crack, {"methods.fine.performed=0.9", "methods.coarse.performed=0.9"});
  for (const PolicyRule& rule : {watching_rule, PolicyRule()}) {
    const std::string file = folder.write("rule.csv", report::render_csv(report::rule_file(rule, study, "rule.csv")));
    CHECK(report::steps_field(read_rule(study, file)) == report::steps_field(rule));
  }
}

TEST_CASE("A policy's description warns of a fixed plan in its place, and of a printed rule over the limit",
          "[report][policy]") {
  PolicyResult result;
  result.study = std::make_shared<const Study>(study_of(simple_crack));
  result.policy = watching_rule;
  result.rule = PrintedRule{watching_rule, {.meets_limits = false}};
  result.follows_fixed_plan = true;
  const Report report = describe(result);
  CHECK_THAT(report.text(), says("so the policy is that plan") && says("The printed rule does NOT meet the limits"));
  CHECK_THAT(report.html(), says("<p class=\"alert\">No adaptive policy was found that beats the best fixed plan"));
}
