#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/risk/verification.hpp"
#include "rbmo/samples/sample_store.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// All that shapes a study's samples. Studies with the same fingerprint can share them.
[[nodiscard]] std::string sample_fingerprint(const study::Study& study);

/// The samples of stage 1, taken from the study's folder where they fit and made where they do not.
class Stock {
 public:
  enum class Use {
    reuse,    // Read samples.h5, and write what is new.
    replace,  // Do not read it.
    none,     // Leave the folder alone.
  };

  /// Throws `FileError` if the folder has a samples.h5 that cannot be read.
  Stock(const study::Study& study, Use use, Context& context);

  /// Makes sure of the samples for the problem, and saves any that are new. The study must have this stock's
  /// fingerprint.
  void provide(const study::Study& study, const samples::PlanningProblem& problem, bool with_repairs);
  /// The sets for a problem that was provided for.
  [[nodiscard]] risk::ByPopulation<samples::SampleSet> sets(const samples::PlanningProblem& problem,
                                                            bool with_repairs) const;

  /// A copy that leaves the folder alone.
  [[nodiscard]] Stock detached() const;
  [[nodiscard]] const samples::SampleStore& contents() const { return store_; }
  /// The stored repairs that this study has. Others are kept for the studies that made them.
  [[nodiscard]] std::vector<std::string> current_repairs(const study::Study& study) const;
  /// Whether all samples so far came from the file.
  [[nodiscard]] bool reused() const { return reused_; }
  [[nodiscard]] bool is_saved() const { return !file_.empty(); }

 private:
  /// The name of the population of repaired parts; none where the original's samples serve.
  [[nodiscard]] static std::optional<std::string> repair_name(const samples::PlanningProblem& problem);

  std::filesystem::path file_;
  Context* context_;
  samples::SampleStore store_;
  bool reused_ = true;
};

}  // namespace rbmo::jobs
