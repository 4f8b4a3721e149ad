// The typed API of rbmo, installed as <rbmo/analyses.hpp> with every header that it reaches. See docs/api.md.
#pragma once

#include "rbmo/analysis/calibrate.hpp"
#include "rbmo/analysis/check.hpp"
#include "rbmo/analysis/exceedance.hpp"
#include "rbmo/analysis/grow.hpp"
#include "rbmo/analysis/plan.hpp"
#include "rbmo/analysis/pod_fit.hpp"
#include "rbmo/analysis/prognose.hpp"
#include "rbmo/analysis/reliability.hpp"
#include "rbmo/analysis/sample.hpp"
#include "rbmo/analysis/simulate.hpp"
#include "rbmo/analysis/tradeoff.hpp"
#include "rbmo/analysis/update.hpp"
#include "rbmo/io/load_study.hpp"
#include "rbmo/io/schema.hpp"
#include "rbmo/io/trials.hpp"
#include "rbmo/report/report.hpp"
