rbmo_layer(rbmo_field
  PUBLIC rbmo_kriging nlohmann_json::nlohmann_json
  PRIVATE Boost::filesystem Eigen3::Eigen PkgConfig::expat PkgConfig::hwy PkgConfig::libzip PkgConfig::nlopt TBB::tbb
    Threads::Threads tomlplusplus::tomlplusplus)

find_file(RBMO_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED DOC "The bundle of Chart.js 3")
set(style ${CMAKE_CURRENT_SOURCE_DIR}/report/assets/page.css)
set(charts figure.js plan_charts.js study_charts.js report.js)
list(TRANSFORM charts PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/report/assets/)
set(embed ${PROJECT_SOURCE_DIR}/cmake/embed_assets.cmake)
add_custom_command(OUTPUT assets.cpp DEPENDS ${embed} ${style} ${charts} ${RBMO_CHART_JS} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=assets.cpp -Dstyle=${style} "-Dcharts=${charts}" -Dchart_library=${RBMO_CHART_JS} -P ${embed})
target_sources(rbmo_field PRIVATE assets.cpp)
