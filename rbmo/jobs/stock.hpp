#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/risk/certificate.hpp"
#include "rbmo/store/sample_store.hpp"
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
  Stock(const study::Study& study, Use use, Monitor& monitor);

  /// Makes sure of the samples for the problem, and saves any that are new. The study must have this stock's
  /// fingerprint.
  void provide(const study::Study& study, const risk::Problem& problem, bool with_repairs);
  /// The sets for a problem that was provided for.
  [[nodiscard]] risk::ByPopulation<risk::SampleSet> sets(const risk::Problem& problem, bool with_repairs) const;

  /// A copy that leaves the folder alone.
  [[nodiscard]] Stock detached() const;
  [[nodiscard]] const store::Store& contents() const { return store_; }
  /// The stored repairs that this study has. Others are kept for the studies that made them.
  [[nodiscard]] std::vector<std::string> current_repairs(const study::Study& study) const;
  /// Whether all samples so far came from the file.
  [[nodiscard]] bool reused() const { return reused_; }
  [[nodiscard]] bool is_saved() const { return !file_.empty(); }

 private:
  /// The name of the population of repaired parts; none where the original's samples serve.
  [[nodiscard]] static std::optional<std::string> repair_name(const risk::Problem& problem);

  std::filesystem::path file_;
  Monitor* monitor_;
  store::Store store_;
  bool reused_ = true;
};

}  // namespace rbmo::jobs
