#include "apps/web/access.hpp"

#include <algorithm>

#include "rbmo/io/editing/study_text.hpp"
#include "rbmo/io/load_study.hpp"

namespace rbmo::web {
namespace {

namespace fs = std::filesystem;

constexpr const char* solver_refusal =
    "sets or changes a solver's command, template, output or files, which the workbench never does. Change them in "
    "the study's file, with an editor.";

/// Without links and "..", so that no path can seem to lie where it does not. Empty if that cannot be found out.
fs::path real_path(const fs::path& path) {
  std::error_code unknown;
  const fs::path real = fs::weakly_canonical(fs::absolute(path), unknown);
  return real.has_filename() ? real : real.parent_path();
}

bool lies_in(const fs::path& file, const fs::path& folder) {
  return !folder.empty() && std::ranges::mismatch(folder, file).in1 == folder.end();
}

}  // namespace

Access::Access(const fs::path& study, const fs::path& out, const std::string& text)
    : study_(study), folder_(real_path(fs::absolute(study).parent_path())), out_(real_path(out)) {
  try {
    const io::NamedResources named = io::named_resources(text, study);
    for (const fs::path& file : named.files) files_.insert(real_path(file));
    own_solver_ = named.solver;
    if (!own_solver_.empty()) solvers_.insert(own_solver_);
    static_cast<void>(parse_study(text, study,
                                  {.check_file = [&](const fs::path& file) { files_.insert(real_path(file)); },
                                   .check_solver = [&](const std::string& keys) { solvers_.insert(keys); }}));
  } catch (const Error&) {  // The page shows the fault, for the user to mend.
  }
}

void Access::check_file(const fs::path& file) const {
  const fs::path real = real_path(file);
  const bool is_cut_short = file.string().find('\0') != std::string::npos;
  if (is_cut_short || real.empty() || (!files_.contains(real) && !lies_in(real, folder_) && !lies_in(real, out_))) {
    throw FileError(
        "the workbench reads only the study's folder, the output folder and the files that the study named when it "
        "was opened. Drop the file on the page, which copies it");
  }
  std::error_code missing;  // Reading will say so.
  if (fs::is_other(real, missing)) throw FileError(file.string() + " is not a plain file");
}

LoadOptions Access::load_options() const {
  return {.check_file = [access = *this](const fs::path& file) { access.check_file(file); },
          .check_solver =
              [solvers = solvers_](const std::string& keys) {
                // A solver with no keys has no command, and the reader refuses it.
                if (!keys.empty() && !solvers.contains(keys)) throw KeyError("", solver_refusal);
              }};
}

void Access::check(const std::string& text) const {
  const io::NamedResources named = io::named_resources(text, study_);
  if (named.solver != own_solver_) throw InputError(study_.string() + ": model " + solver_refusal);
  for (const fs::path& file : named.files) check_file(file);
}

bool Access::names(const fs::path& file) const {
  return files_.contains(real_path(file)) || solvers().find(file.filename().string()) != std::string::npos;
}

std::string Access::solvers() const {
  std::string all;
  for (const std::string& keys : solvers_) all += (all.empty() || keys.empty() ? "" : "\n") + keys;
  return all;
}

}  // namespace rbmo::web
