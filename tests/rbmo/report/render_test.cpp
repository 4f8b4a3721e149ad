#include <cmath>
#include <limits>

#include "rbmo/report/description.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::report;

namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN(),
                 unbounded = std::numeric_limits<double>::infinity();

Report with_page(Description description, const Result& result = {}, const std::string& charts = "") {
  description.page = Page{.kind = "Kind", .charts = charts};
  return finish(std::move(description), result, {});
}

Report of_table(Table table) {
  Description description;
  description.fields["rows"] = as_list(table);
  table.file = "table.csv";
  description.add(std::move(table));
  return with_page(std::move(description));
}

Report of_figures(std::vector<Figure> figures) {
  Description description;
  description.confidence = 0.9;
  description.add(Figures{.figures = std::move(figures)});
  return with_page(std::move(description));
}

}  // namespace

TEST_CASE("A figure reaches each form for which it has a name", "[render]") {
  const Report report = of_figures({{"cost.total", "cost", Estimate{1234.56, 1200, 1300}, "EUR"},
                                    {"hidden", "", 7.5},
                                    {.cell = "words", .page_label = "On the page"},
                                    {"absent", "absent", std::optional<double>()},
                                    {.label = "count", .cell = std::size_t{123456}, .remark = "so far"}});
  CHECK(report.text() == "  cost    1230  (1200 to 1300) EUR\n  count   123456, so far\n");
  CHECK(json_text(report.description().fields) ==
        R"({"cost":{"total":{"value":1234.56,"low":1200.0,"high":1300.0}},"hidden":7.5,)"
        R"("tables":[],"warnings":[],"files":["report.html"]})");
  CHECK_THAT(report.html(), says("<th>90% interval</th>") &&
                                says("<tr><td>cost (EUR)</td><td>1230</td><td>1200 to 1300</td></tr>") &&
                                says("<td>On the page</td><td>words</td>") && !says("absent") && !says("<td>7.5"));
}

TEST_CASE("The parts of a figure are fields, one line of text and rows of the page", "[render]") {
  const Report report = of_figures({{.key = "sum",
                                     .label = "sum",
                                     .cell = 3.0,
                                     .parts = {{"parts.a", "a", Estimate{1, 0.5, 1.5}}, {"parts.b", "b", 2.0}}}});
  CHECK(report.text() == "  sum   3\n        a 1.0, b 2\n");
  CHECK(report.description().fields.at("parts").at("a").at("high") == 1.5);
  CHECK_THAT(report.html(), says("of which a</td><td>1.0</td><td>0.50 to 1.5</td>"));
}

TEST_CASE("Only an interval whose upper end is within a limit meets it", "[render]") {
  const auto page = [](const Estimate& pof) { return of_figures({{"pof", "pof", pof, "", 0.1}}).html(); };
  CHECK_THAT(page({0.05, 0.04, 0.1}), says("0.1, met"));
  CHECK_THAT(page({0.05, 0.04, 0.11}), says("0.1, NOT MET"));
  CHECK_THAT(page({0.05}), says("<td>0.05</td><td>none</td><td>0.1, NOT MET"));
  CHECK_THAT(page({not_a_number}), says("not known") && says("0.1, NOT MET"));
}

TEST_CASE("NaN and infinity stay doubles in the fields, and each form has its word for them", "[render]") {
  const Report report = of_table(
      {{{"x", "x", {"x"}}, {"pof", "pof", with_bounds("pof")}}, {{not_a_number, Estimate{0.25}}, {unbounded}}});
  CHECK(report.text() == "  x          pof\n  -          0.25  (no interval)\n  infinite\n");
  CHECK(report.files().at("table.csv") == "x,pof,pof_low,pof_high\n,0.25,,\ninf,,,\n");
  const Json& rows = report.description().fields.at("rows");
  CHECK(std::isnan(rows.at(0).at("x").get<double>()));
  CHECK(rows.at(1).at("x") == unbounded);
  CHECK(json_text(rows) == R"([{"x":null,"pof":{"value":0.25,"low":null,"high":null}},{"x":null}])");
}

TEST_CASE("A CSV file quotes words, disarms formulas, and holds values and not their wording", "[render]") {
  Table table{{{.csv = {"a,b"}}, {.label = "not in the file"}, {.csv = {"=c"}}},
              {{"@a", "", "\t+b"}, {"-1e-3", "", "c,\"d\""}, {worded(1.0 / 3, "a third"), "", true}, {"x;y\nz"}}};
  table.generated_rows = 2;
  table.generate_row = [](std::size_t index) { return std::vector<Cell>{index, "", -2.5}; };
  CHECK(of_table(table).files().at("table.csv") ==
        "\"a,b\",\"'=c\"\n"
        "\"'@a\",\"'\t+b\"\n"
        "-1e-3,\"c,\"\"d\"\"\"\n"
        "0.3333333333,1\n"
        "\"x;y\nz\",\n"
        "0,-2.5\n1,-2.5\n");
}

TEST_CASE("People see neither a blank column nor a table without rows", "[render]") {
  const std::vector<Column> columns = {{"", "name", {"name"}, "Name"}, {"", "blank", {"blank"}}, {"", "mark", {}, ""}};
  const Report report = of_table({columns, {{"a", Cell(), "*"}}});
  CHECK(report.text() == "  name   mark\n  a      *\n");
  CHECK_THAT(report.html_summary(), says("<tr><th>Name</th></tr>") && says("<tr><td>a</td></tr>"));
  CHECK(report.files().at("table.csv") == "name,blank\na,\n");
  CHECK(of_table({columns}).text().empty());
  CHECK_THAT(of_table({columns}).html_summary(), !says("<table"));
}

TEST_CASE("A table becomes an object by its rows' names, or by its columns", "[render]") {
  const Table table{{{.label = "name"}, {"x"}, {"y.z"}}, {{"a.b", 1.5, true}, {"c", 2.5}}};
  CHECK(json_text(by_name(table)) == R"({"a.b":{"x":1.5,"y":{"z":true}},"c":{"x":2.5}})");
  CHECK(json_text(by_column(table).at("x")) == "[1.5,2.5]");
}

TEST_CASE("Markup stays text wherever it stands", "[render]") {
  const std::string markup = "</script><!--<img src='x'>&\"";
  Description description;
  for (const Style style : {Style::plain, Style::lead, Style::alert, Style::note, Style::assumption, Style::heading,
                            Style::item, Style::code}) {
    description.say(markup, style);
  }
  Cell linked = markup;
  linked.link = markup;
  description.add(Table{{{.label = markup}}, {{markup}, {linked}}});
  description.add(Figures{markup, {{.key = "name", .label = markup, .cell = markup + "\xFF", .unit = markup}}});
  description.page = Page{.kind = markup, .title = markup, .charts = "plan", .chart_data = {{"label", markup}}};
  const Report report = finish(description, {.warnings = {markup}, .shortfall = markup}, {.command_line = markup});
  for (const std::string& html : {report.html(), report.html_summary()}) {
    CHECK_THAT(html, !says("<img") && !says("<!--") && !says("'x'>&\""));
    CHECK_THAT(html, says("<a href=\"&lt;/script&gt;&lt;!--&lt;img src=&#39;x&#39;&gt;&amp;&quot;\">"));
  }
  CHECK_THAT(report.html_summary(), !says("<script"));
  CHECK_THAT(report.json(), says("\xEF\xBF\xBD") && !says("\xFF"));
}

TEST_CASE("The page puts the lead and the alerts first, and the text keeps the order", "[render]") {
  Description description;
  description.say("assumed", Style::assumption, Shown::on_page);
  description.say("terminal only", Style::plain, Shown::in_text);
  description.say("one", Style::item);
  description.say("two", Style::item);
  description.say("alerted", Style::alert);
  description.say("led", Style::lead);
  const Report report = with_page(description, {.warnings = {"warned"}, .shortfall = "missed"});
  CHECK(report.text() == "terminal only\n  one\n  two\nalerted\nled\n");
  const std::string html = report.html();
  std::size_t at = 0;
  for (const char* words : {">led<", "The target was not met: missed", ">alerted<", "1 warning<",
                            "<ul>\n<li>one</li>\n<li>two</li>\n</ul>", "<li>assumed", "<li>warned", "Record"}) {
    INFO(words);
    at = html.find(words, at);
    REQUIRE(at != std::string::npos);
  }
  CHECK_THAT(html, !says("terminal only") && !says("<script"));
  CHECK_THAT(report.html_summary(), says("missed") && says("alerted") && says("warned"));
}

TEST_CASE("The field files names all that is written beside results.json", "[render]") {
  Description description;
  description.files["z.toml"] = "z";
  description.add(Table{.columns = {{.csv = {"a"}}}, .file = "a.csv"});
  const Report report = finish(description, {}, {});
  CHECK(report.html().empty());
  CHECK(json_text(report.description().fields.at("files")) == R"(["a.csv","z.toml"])");
  CHECK(report.files() ==
        std::map<std::string, std::string>{{"a.csv", "a\n"}, {"results.json", report.json()}, {"z.toml", "z"}});
}
