#include "rbmo/report/report.hpp"

#include "libcore/files.hpp"
#include "rbmo/report/description.hpp"
#include "rbmo/report/render/csv.hpp"
#include "rbmo/report/render/page.hpp"
#include "rbmo/report/render/text.hpp"

namespace rbmo {

std::string Report::text() const { return report::render_text(description_->blocks); }

std::string Report::json() const { return json_text(description_->fields, 2); }

std::string Report::html() const { return description_->page ? report::render_page(*description_) : ""; }

std::string Report::html_summary() const { return report::render_summary(*description_); }

std::map<std::string, std::string> Report::files() const {
  std::map<std::string, std::string> files = description_->files;
  for (const report::Block& block : description_->blocks) {
    const auto* table = std::get_if<report::Table>(&block);
    if (table != nullptr && !table->file.empty()) files[table->file] = report::render_csv(*table);
  }
  if (description_->page) files[report::page_file] = html();
  files[report::fields_file] = json();
  return files;
}

void Report::write(const std::filesystem::path& folder) const { write_together(folder, files()); }

}  // namespace rbmo
