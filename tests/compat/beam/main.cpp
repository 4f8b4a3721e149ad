// Runs `rbmo update` on a study with a model of one's own: beam data/beam/beam.toml [KEY=VALUE ...]

#include <iostream>

#include "beam_model.hpp"
#include "rbmo/jobs/update.hpp"

int main(int count, char** words) {
  try {
    if (count < 2) throw rbmo::InputError("usage: beam STUDY [KEY=VALUE ...]");
    rbmo::study::Study study = rbmo::study::read_study(rbmo::study::Node::load(words[1], {words + 2, words + count}));
    study.model = std::make_shared<example::BeamModel>();
    if (study.inputs.names() != study.model->input_names()) throw rbmo::InputError("the one variable must be alpha");

    rbmo::Monitor monitor;
    monitor.on_warning = [](const std::string& warning) { std::cerr << "warning: " << warning << "\n"; };
    const rbmo::Outcome outcome = rbmo::jobs::update(study, monitor);
    std::cout << outcome.summary;
    if (outcome.shortfall.empty()) return 0;
    std::cerr << outcome.shortfall << "\n";
    return 1;
  } catch (const rbmo::Error& error) {
    std::cerr << error.what() << "\n";
    return 2;
  }
}
