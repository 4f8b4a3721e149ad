#pragma once

#include "apps/cli/command.hpp"

namespace rbmo::cli {

/// `--method`, `--observations` and `--sd`, followed by a command's own options.
[[nodiscard]] std::vector<Option> evidence_options(const std::vector<Option>& own = {});

/// The study, with the keys that those options stand for.
const Study& study_with_evidence(Invocation& call);

/// Has the option, if it is given, set this key of the study to its number.
void set_number(Invocation& call, const std::string& option, const std::string& key);
/// The same for its text.
void set_text(Invocation& call, const std::string& option, const std::string& key);

}  // namespace rbmo::cli
