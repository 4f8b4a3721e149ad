# The names that programs in the tree used before the typed API was installed. Nothing else of ours may link this.
# docs/api.md says what takes the place of each.
add_library(rbmo_field STATIC EXCLUDE_FROM_ALL rbmo/jobs/update.cpp)
target_include_directories(rbmo_field PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(rbmo_field PUBLIC rbmo_report Eigen3::Eigen)
