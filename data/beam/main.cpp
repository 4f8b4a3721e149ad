// Does what `rbmo update` does, with a model of one's own: beam data/beam/beam.toml [KEY=VALUE ...]

#include <iostream>
#include <rbmo/analyses.hpp>

#include "beam_model.hpp"

int main(int count, char** words) {
  try {
    if (count < 2) throw rbmo::InputError("usage: beam STUDY [KEY=VALUE ...]");
    const rbmo::Study study = rbmo::load_study(
        words[1], {.overrides = {words + 2, words + count}, .model = std::make_shared<example::BeamModel>()});

    rbmo::Context context;
    context.on_warning = [](const std::string& warning) { std::cerr << "warning: " << warning << "\n"; };
    const rbmo::UpdateResult result = rbmo::update(study, {}, context);
    std::cout << rbmo::describe(result).text();
    if (result.shortfall.empty()) return 0;
    std::cerr << result.shortfall << "\n";
    return 1;
  } catch (const rbmo::Error& error) {
    std::cerr << error.what() << "\n";
    return 2;
  }
}
