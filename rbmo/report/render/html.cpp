#include "rbmo/report/render/html.hpp"

#include <fmt/format.h>

namespace rbmo::report {
namespace {

std::string html_cell(const Cell& cell) {
  if (!cell.link.empty()) {
    return fmt::format("<td><a href=\"{}\">{}</a></td>", escaped(cell.link), escaped(cell_text(cell)));
  }
  const std::string interval = interval_text(cell);
  if (interval.empty()) return fmt::format("<td>{}</td>", escaped(cell_text(cell)));
  // The interval goes below its figure, so that no line breaks inside a number.
  return fmt::format("<td class=\"number\">{}<br><span class=\"note\">({})</span></td>", value_text(cell), interval);
}

/// A figure without an interval, or with a NaN in it, does not meet a limit.
std::string limit_verdict(const Figure& figure) {
  if (!figure.limit) return "";
  const auto* estimate = std::get_if<Estimate>(&figure.cell.value);
  const bool is_met = estimate != nullptr && estimate->high <= *figure.limit;
  return fmt::format("{}, {}", limit_text(*figure.limit, figure.cell.notation), is_met ? "met" : "NOT MET");
}

void add_figure_rows(Table& table, const std::vector<Figure>& figures, const std::string& prefix) {
  for (const Figure& figure : figures) {
    const std::string label = figure.page_label.value_or(figure.label);
    if (label.empty() || figure.cell.empty()) continue;
    const std::string interval = interval_text(figure.cell);
    const bool lacks_interval = interval.empty() && value_text(figure.cell) != cell_text(figure.cell);
    table.rows.push_back({prefix + labelled(label, figure.unit) + (figure.remark.empty() ? "" : ", " + figure.remark),
                          value_text(figure.cell), lacks_interval ? "none" : interval,
                          figure.is_pof ? reliability_index(figure.cell) : Cell(), limit_verdict(figure)});
    add_figure_rows(table, figure.parts, "\u2003of which ");
  }
}

std::string html_figures(const Figures& figures, double confidence) {
  Table table{{{.label = figures.heading.empty() ? "Figure" : figures.heading},
               {.label = "Estimate"},
               {.label = percent_text(confidence) + " interval"},
               {.label = "Reliability index \u03b2"},
               {.label = "Limit"}}};
  add_figure_rows(table, figures.figures, "");
  if (is_blank(table, 2)) table.columns[1].label = "Value";
  return html_table(table);
}

std::string html_paragraph(const Paragraph& paragraph) {
  switch (paragraph.style) {
    case Style::plain:
      return element("p", paragraph.text);
    case Style::note:
      return element("p", paragraph.text, "note");
    case Style::heading:
      return element("h2", paragraph.text);
    case Style::code:
      return element("pre", paragraph.text);
    default:
      return "";
  }
}

}  // namespace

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

std::string html_list(const std::vector<std::string>& items) {
  if (items.empty()) return "";
  std::string html = "<ul>\n";
  for (const std::string& item : items) html += element("li", item);
  return html + "</ul>\n";
}

std::string html_table(const Table& table) {
  std::vector<std::size_t> columns;
  std::string html = "<table>\n<thead><tr>";
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    const std::string label = table.columns[i].page_label.value_or(table.columns[i].label);
    if (label.empty() || is_blank(table, i)) continue;
    columns.push_back(i);
    html += fmt::format("<th>{}</th>", escaped(label));
  }
  if (columns.empty()) return "";
  html += "</tr>\n</thead>\n<tbody>\n";
  for (const std::vector<Cell>& row : table.rows) {
    html += "<tr>";
    for (const std::size_t i : columns) html += html_cell(cell_at(row, i));
    html += "</tr>\n";
  }
  return html + "</tbody>\n</table>\n";
}

std::string html_blocks(const std::vector<Block>& blocks, double confidence) {
  std::string html;
  std::vector<std::string> items;
  for (const Block& block : blocks) {
    if (where_shown(block) == Shown::in_text) continue;
    const auto* paragraph = std::get_if<Paragraph>(&block);
    if (paragraph != nullptr && paragraph->style == Style::item) {
      items.push_back(paragraph->text);
      continue;
    }
    html += html_list(items);
    items.clear();
    if (paragraph != nullptr) html += html_paragraph(*paragraph);
    if (const auto* figures = std::get_if<Figures>(&block)) html += html_figures(*figures, confidence);
    if (const auto* table = std::get_if<Table>(&block)) html += html_table(*table);
  }
  return html + html_list(items);
}

}  // namespace rbmo::report
