#include "rbmo/report/render/page.hpp"

#include <fmt/format.h>

#include "rbmo/report/assets.hpp"
#include "rbmo/report/render/html.hpp"

namespace rbmo::report {
namespace {

constexpr std::string_view page_frame = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
{}<style>
{}</style>
</head>
<body>
{}</body>
</html>
)";

constexpr std::string_view chart_area = R"(<div id="charts" class="charts"></div>
<noscript><p class="note">The charts need JavaScript.</p></noscript>
)";

constexpr std::string_view signature_lines = R"(<table class="signatures">
<thead><tr><th></th><th>Name</th><th>Date</th><th>Signature</th></tr></thead>
<tr><td>Prepared</td><td></td><td></td><td></td></tr>
<tr><td>Checked</td><td></td><td></td><td></td></tr>
<tr><td>Approved</td><td></td><td></td><td></td></tr>
</table>
)";

std::vector<std::string> paragraphs_in(Style style, const Description& description) {
  std::vector<std::string> texts;
  for (const Block& block : description.blocks) {
    const auto* paragraph = std::get_if<Paragraph>(&block);
    if (paragraph && paragraph->style == style && paragraph->shown != Shown::in_text) texts.push_back(paragraph->text);
  }
  return texts;
}

std::string lead_of(const Description& description) {
  std::string html;
  for (const std::string& text : paragraphs_in(Style::lead, description)) html += element("p", text, "lead");
  return html;
}

std::vector<std::string> alerts_of(const Description& description) {
  std::vector<std::string> alerts = paragraphs_in(Style::alert, description);
  if (!description.shortfall.empty())
    alerts.insert(alerts.begin(), "The target was not met: " + description.worded_shortfall);
  return alerts;
}

/// The sheet may be handed on alone, so it repeats what it belongs to, and whatever is wrong with that.
std::string instruction_sheet(const Description& description) {
  const Page& page = description.page.value();
  std::string html =
      "<section id=\"instructions\">\n" + element("p", "Inspection instructions", "kind") + element("h1", page.title);
  for (const std::string& alert : alerts_of(description)) html += element("p", alert, "alert");
  html += html_blocks(page.instructions, description.confidence);
  for (const std::vector<Cell>& row : page.record.rows) {
    if (cell_text(row.at(0)).starts_with("Checksum"))
      html += element("p", cell_text(row[0]) + ": " + cell_text(row.at(1)), "note");
  }
  return html + "</section>\n";
}

std::string chart_scripts(const Description& description) {
  // In JSON a '<' can stand only in a string, and without one nothing can end the element or open a comment.
  std::string json = json_text(chart_data_of(description));
  for (std::size_t at = json.find('<'); at != std::string::npos; at = json.find('<', at))
    json.replace(at, 1, "\\u003c");
  return fmt::format(
      "<script type=\"application/json\" "
      "id=\"data\">{}</script>\n<script>{}</script>\n<script>\n{}drawReport();\n</script>\n",
      json, assets::chart_library, assets::charts);
}

}  // namespace

Json chart_data_of(const Description& description) {
  if (!description.page) return description.fields;
  Json data = Json::object();
  reserve_fields(data, description.fields.size() + description.page->chart_data.size() + 1);
  data.update(description.fields);
  data.update(description.page->chart_data);
  data["chart_set"] = description.page->charts;
  return data;
}

std::string render_page(const Description& description) {
  const Page& page = description.page.value();
  const std::vector<std::string>& warnings = description.warnings;
  std::string body = element("p", page.kind, "kind") + element("h1", page.title) + lead_of(description);
  for (const std::string& alert : alerts_of(description)) body += element("p", alert, "alert");
  if (!warnings.empty()) {
    body += fmt::format("<p class=\"alert\">Read the <a href=\"#warnings\">{} warning{}</a> at the end.</p>\n",
                        warnings.size(), warnings.size() == 1 ? "" : "s");
  }
  if (!page.instructions.empty())
    body += "<p class=\"note\">The <a href=\"#instructions\">last page</a> is for whoever does the work.</p>\n";
  body += html_blocks(description.blocks, description.confidence);
  if (!page.charts.empty()) body += chart_area;
  body += html_blocks(page.inputs, description.confidence);
  if (const auto assumptions = paragraphs_in(Style::assumption, description); !assumptions.empty()) {
    body += element("h2", "Assumptions") + html_list(assumptions);
  }
  body += "<h2 id=\"warnings\">Warnings</h2>\n" + (warnings.empty() ? element("p", "None.") : html_list(warnings));
  body += element("h2", "Record") + html_table(page.record);
  body += element("p", "rbmo is not certified by any authority.", "note");
  if (page.is_signed) body += signature_lines;
  if (!page.instructions.empty()) body += instruction_sheet(description);
  if (!page.charts.empty()) body += chart_scripts(description);
  return fmt::format(page_frame, element("title", page.title), assets::style, body);
}

std::string render_summary(const Description& description) {
  std::string html = "<div class=\"rbmo\">\n" + lead_of(description);
  for (const std::string& alert : alerts_of(description)) {
    html += fmt::format("<p><strong>{}</strong></p>\n", escaped(alert));
  }
  html += html_blocks(description.blocks, description.confidence);
  if (!description.warnings.empty()) html += "<p><strong>Warnings</strong></p>\n" + html_list(description.warnings);
  return html + "</div>\n";
}

}  // namespace rbmo::report
