#include "rbmo/report/html_report.hpp"

#include <fmt/format.h>

#include "libcore/text.hpp"
#include "rbmo/report/findings.hpp"
#include "rbmo/report/page.hpp"
#include "rbmo/report/table_results.hpp"

namespace rbmo::report {
namespace {

/// The results, the chart data, and what the study asks of them.
Json page_data(const Outcome& outcome, const study::Study* study) {
  Json data = outcome.results;
  data.update(outcome.charts);
  if (study == nullptr) return data;
  data["error"] = study->accuracy.error;
  if (study->plan.max_pof) data["limits"]["max_pof"] = *study->plan.max_pof;
  if (study->plan.max_sfpof) data["limits"]["max_sfpof"] = *study->plan.max_sfpof;
  return data;
}

/// What a reader must not miss, even one who stops at the first sentence.
std::string alerts(const Outcome& outcome) {
  std::string html;
  if (!outcome.shortfall.empty()) html += element("p", "The target was not met: " + outcome.shortfall, "alert");
  if (!outcome.results.value("certified", true)) {
    html += element("p", "Not certified: these are quick figures from the stored samples, and may be far too low.",
                    "alert");
  }
  if (const std::size_t count = outcome.results.at("warnings").size(); count > 0) {
    html += fmt::format("<p class=\"alert\">Read the <a href=\"#warnings\">{} warning{}</a> at the end.</p>\n", count,
                        count == 1 ? "" : "s");
  }
  return html;
}

std::string inputs_section(const study::Study& study) {
  const std::vector<double> medians = study.inputs.medians();
  const double tail = normal_quantile(0.99);
  std::vector<Row> rows = {{"Input", "Distribution", "1%", "Median", "99%", "Note"}};
  for (const Input& input : study.inputs.inputs()) {
    const Distribution distribution = input.distribution.at(medians);
    const study::Node node = study.root[input.is_parameter ? "parameters" : "variables"][input.name];
    const auto point = [&](double z) {
      return z != 0 && input.distribution.is_constant() ? "" : rounded(distribution.from_normal(z));
    };
    rows.push_back({input.name, node.is_table() ? node["distribution"].text() : "fixed", point(-tail), point(0),
                    point(tail),
                    input.is_parameter                  ? "common to all parts"
                    : input.distribution.uses().empty() ? ""
                                                        : "at the parameters' medians"});
  }
  std::string html = element("h2", "Inputs") + html_table(rows);
  if (!study.root.overrides().empty())
    html += element("p", "These keys replace those of the study below:") + html_list(study.root.overrides());
  return html + element("pre", study.root.source_text());
}

std::string record_section(const Json& results, const Origin& origin) {
  std::vector<Row> rows = {{"Item", "Value"}, {"Command", origin.command_line}};
  if (const study::Study* study = origin.study) {
    rows.push_back({"Checksum of the inputs", digest(study->root.fingerprint())});
    rows.push_back({"Seed", std::to_string(study->seed)});
  }
  if (results.contains("model_runs")) rows.push_back({"Model runs", results.at("model_runs").dump()});
  rows.push_back({"Version", "rbmo " RBMO_VERSION});
  return element("h2", "Record") + html_table(rows) + element("p", "rbmo is not certified by any authority.", "note");
}

constexpr std::string_view signatures = R"(<table class="signatures">
<thead><tr><th></th><th>Name</th><th>Date</th><th>Signature</th></tr></thead>
<tr><td>Prepared</td><td></td><td></td><td></td></tr>
<tr><td>Checked</td><td></td><td></td><td></td></tr>
<tr><td>Approved</td><td></td><td></td><td></td></tr>
</table>
)";

}  // namespace

std::optional<std::string> html_report(const Outcome& outcome, const Origin& origin) {
  const Json data = page_data(outcome, origin.study);
  const std::optional<Findings> findings = findings_of(data);
  if (!findings) return {};
  const bool has_title = origin.study != nullptr && !origin.study->title.empty();
  const std::string title = has_title ? origin.study->title : origin.file;
  const auto warnings = data.at("warnings").get<std::vector<std::string>>();

  std::string body =
      element("p", findings->kind, "kind") + element("h1", title) + element("p", findings->sentence, "lead");
  body += alerts(outcome) + findings->details;
  body += "<div id=\"charts\"></div>\n<noscript><p class=\"note\">The charts need JavaScript.</p></noscript>\n";
  if (origin.study != nullptr) body += inputs_section(*origin.study);
  if (const Json tables = data.value("tables", Json::array()); !tables.empty()) {
    body += element("h2", "Tables read") + html_table(table_rows(tables));
  }
  body += element("h2", "Assumptions") + html_list(findings->assumptions);
  body += "<h2 id=\"warnings\">Warnings</h2>\n" + (warnings.empty() ? element("p", "None.") : html_list(warnings));
  body += record_section(data, origin);
  if (findings->is_plan) body += signatures;
  return html_page(title, body + chart_scripts(json_text(data)));
}

}  // namespace rbmo::report
