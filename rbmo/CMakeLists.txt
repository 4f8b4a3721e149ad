# Each folder is a layer, and uses only layers above it.
rbmo_layer(rbmo_damage damage PUBLIC rbmo_core PRIVATE Boost::headers Threads::Threads)
rbmo_layer(rbmo_inspection inspection PUBLIC rbmo_damage)
rbmo_layer(rbmo_maintenance maintenance PUBLIC rbmo_inspection)
rbmo_layer(rbmo_samples samples PUBLIC rbmo_damage rbmo_kriging rbmo_maintenance)
rbmo_layer(rbmo_risk risk PUBLIC rbmo_samples Boost::headers PRIVATE PkgConfig::hwy TBB::tbb)
rbmo_layer(rbmo_surrogate surrogate PUBLIC rbmo_risk)
rbmo_layer(rbmo_planning planning PUBLIC rbmo_risk PRIVATE TBB::tbb)
rbmo_layer(rbmo_inference inference PUBLIC rbmo_samples PRIVATE Boost::headers)
rbmo_layer(rbmo_calibration calibration PUBLIC rbmo_inference PRIVATE PkgConfig::nlopt)
rbmo_layer(rbmo_prognosis prognosis PUBLIC rbmo_inference)
rbmo_layer(rbmo_structure structure PUBLIC rbmo_inference rbmo_planning)
rbmo_layer(rbmo_policy policy PUBLIC rbmo_structure)
rbmo_layer(rbmo_analysis analysis PUBLIC rbmo_calibration rbmo_policy rbmo_prognosis rbmo_surrogate)
rbmo_layer(rbmo_io io
  PUBLIC rbmo_analysis PRIVATE Boost::headers PkgConfig::expat PkgConfig::libzip tomlplusplus::tomlplusplus)
rbmo_layer(rbmo_report report PUBLIC rbmo_io PRIVATE Boost::headers nlohmann_json::nlohmann_json)
rbmo_layer(rbmo_batch batch PUBLIC rbmo_report PRIVATE nlohmann_json::nlohmann_json Threads::Threads)
rbmo_optimize_lightly(rbmo_report)

# Highway compiles this file once for each instruction set.
set_source_files_properties(risk/grid/kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

find_file(RBMO_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED DOC "The bundle of Chart.js 3")
set(style ${CMAKE_CURRENT_SOURCE_DIR}/report/assets/page.css)
set(charts figure.js plan_charts.js policy_charts.js structure_charts.js study_charts.js chart_sets.js)
list(TRANSFORM charts PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/report/assets/)
set(chart_library ${RBMO_CHART_JS})
rbmo_embed_assets(rbmo_report rbmo/report/assets.hpp rbmo::report::assets style chart_library charts)
