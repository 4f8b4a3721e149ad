# The workbench of 'rbmo serve'. Only the program has it, so the library and the Python module need no HTTP.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(rbmo_web OBJECT ${sources})
target_link_libraries(rbmo_web PUBLIC rbmo_commands PRIVATE httplib::httplib)
if(cpp_httplib_FOUND AND cpp_httplib_VERSION VERSION_LESS 0.18)
  target_compile_definitions(rbmo_web PRIVATE RBMO_OLD_HTTPLIB)
endif()
set_target_properties(rbmo_web PROPERTIES UNITY_BUILD ${RBMO_UNITY} UNITY_BUILD_BATCH_SIZE 0)
rbmo_optimize_lightly(rbmo_web)

set(scripts elements.js server.js draft.js schema.js form.js study_view.js table_dialog.js results.js plan.js timeline.js
  campaigns.js plan_view.js search_view.js pins_view.js records_view.js start_view.js workbench.js)
list(TRANSFORM scripts PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/assets/)
set(style ${CMAKE_CURRENT_SOURCE_DIR}/assets/workbench.css)
set(body ${CMAKE_CURRENT_SOURCE_DIR}/assets/workbench.html)
rbmo_embed_assets(rbmo_web apps/web/assets.hpp rbmo::web::assets style body scripts)
