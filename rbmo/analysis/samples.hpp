#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "rbmo/analysis/result.hpp"

namespace rbmo {

namespace samples {
struct SampleStore;
}

/// The samples of stage 1, in memory. They serve any methods, costs and plans. Copies are cheap and share them.
class Samples {
 public:
  Samples() = default;
  explicit Samples(std::shared_ptr<samples::SampleStore> store) : store_(std::move(store)) {}

  /// Throws `FileError`, which says whether the file is foreign, damaged or of a newer format.
  [[nodiscard]] static Samples load(const std::filesystem::path& file);
  /// Replaces the file in one step. Throws `FileError`, or `InputError` if there are no samples.
  void save(const std::filesystem::path& file) const;

  [[nodiscard]] bool empty() const { return !store_; }
  /// How many the original part has. A structure has none, since it keeps only their designs.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] const std::shared_ptr<const samples::SampleStore>& store() const { return store_; }

 private:
  std::shared_ptr<const samples::SampleStore> store_;
};

/// Lets a caller keep samples between runs, as the command line does in samples.h5. Either function may be empty, and
/// neither is called where a single part's samples depend on evidence or on a surrogate.
struct SampleStorage {
  /// The samples of an earlier run, if any. Those of another study are ignored.
  std::function<Samples()> load;
  /// Gets new samples as soon as they are drawn, so that an interruption later on loses none.
  std::function<void(const Samples&)> save;

  /// Gets the position of a task and the reply to it. Any thread may call it.
  using OnReply = std::function<void(std::size_t, const std::string&)>;
  using Distribute = std::function<void(const std::vector<std::string>& tasks, const OnReply&)>;
  /// Spreads the tasks of a structure's stage 1 over other processes, each of which answers with `run_stage_one_task`.
  /// Without it they run on the context's threads, with the same digits.
  Distribute distribute;
  /// Gets the loaded samples once they are found to be enough. If `load` gives these next time, it saves that work.
  std::function<void(const Samples&)> keep;
};

/// What stage 1 found for the original part, or for the parts after one repair.
struct PopulationSummary {
  /// The kriging model that showed where to sample.
  struct Surrogate {
    /// Against the model, in ln(life / service life), on points that it was not trained on.
    struct Validation {
      double rms_error = 0, sign_agreement = 1;
      std::vector<double> truth, predicted;
    };

    std::size_t training_points = 0;
    bool converged = false;
    std::vector<double> pof_history;
    Validation validation;
  };

  std::size_t samples = 0;
  Estimate pof;  // Without inspection. It has no interval if a surrogate gave the histories.
  Surrogate surrogate;
};

struct StoreSummary {
  bool reused = false;  // Whether all the samples were given, and none was drawn.
  PopulationSummary original;
  std::vector<Named<PopulationSummary>> repairs;
  // A structure has no populations, but classes of nearly alike parts, and designs that those share.
  std::size_t classes = 0, designs = 0;
};

/// The surrogate that took the model's place under a budget, with its error on runs that it was not yet trained on.
/// Its field in results.json is `stand_in`.
struct SurrogateSummary {
  std::size_t runs = 0, tested_on = 0;
  std::vector<Named<double>> rms_error;  // Relative: of those of "life", "size", "strength" and "life_slope" measured.
  std::vector<double> true_lives, predicted_lives;
};

}  // namespace rbmo
