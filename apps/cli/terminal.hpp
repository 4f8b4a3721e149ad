#pragma once

#include "libcore/context.hpp"

namespace rbmo::cli {

/// Shows a context's warnings on standard error and, if that is a terminal, its progress as a bar.
void attach_to_terminal(Context& context, bool show_progress);

/// Removes the progress bar, if there is one.
void clear_progress();

}  // namespace rbmo::cli
