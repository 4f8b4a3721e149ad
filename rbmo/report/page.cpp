#include "rbmo/report/page.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rbmo/report/assets.hpp"

namespace rbmo::report {

std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : text) {
    if (c == '&' || c == '<' || c == '>') {
      html += c == '&' ? "&amp;" : c == '<' ? "&lt;" : "&gt;";
    } else if (c == '"' || c == '\'') {
      html += c == '"' ? "&quot;" : "&#39;";
    } else {
      html += static_cast<unsigned char>(c) < ' ' && c != '\n' && c != '\t' ? ' ' : c;
    }
  }
  return html;
}

std::string element(std::string_view tag, std::string_view text, std::string_view css_class) {
  const std::string attribute = css_class.empty() ? "" : fmt::format(" class=\"{}\"", css_class);
  return fmt::format("<{0}{1}>{2}</{0}>\n", tag, attribute, escaped(text));
}

std::string html_table(const std::vector<Row>& rows) {
  if (rows.size() < 2) return "";
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < rows[0].size(); ++i) {
    const auto has_cell = [&](const Row& row) { return i < row.size() && !row[i].empty(); };
    if (std::any_of(rows.begin() + 1, rows.end(), has_cell)) columns.push_back(i);
  }
  const auto line = [&](const Row& row, std::string_view tag) {
    std::string html = "<tr>";
    for (const std::size_t i : columns)
      html += fmt::format("<{0}>{1}</{0}>", tag, i < row.size() ? escaped(row[i]) : "");
    return html + "</tr>\n";
  };
  std::string html = "<table>\n<thead>" + line(rows[0], "th") + "</thead>\n<tbody>\n";
  for (std::size_t i = 1; i < rows.size(); ++i) html += line(rows[i], "td");
  return html + "</tbody>\n</table>\n";
}

std::string html_list(const std::vector<std::string>& items) {
  std::string html = "<ul>\n";
  for (const std::string& item : items) html += element("li", item);
  return html + "</ul>\n";
}

std::string html_page(std::string_view title, std::string_view body) {
  return fmt::format(R"(<!DOCTYPE html>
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
)",
                     element("title", title), assets::style, body);
}

std::string chart_scripts(std::string_view json) {
  // In JSON a '<' can stand only in a string, and without one nothing can end the element or open a comment.
  std::string data;
  for (const char c : json) c == '<' ? data += "\\u003c" : data += c;
  return fmt::format(
      "<script type=\"application/json\" id=\"data\">{}</script>\n<script>{}</script>\n<script>\n{}</script>\n", data,
      assets::chart_library, assets::charts);
}

}  // namespace rbmo::report
