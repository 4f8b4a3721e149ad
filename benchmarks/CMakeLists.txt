# Each NAME.cpp becomes the program bench_NAME, which './dev bench NAME' runs.
add_custom_target(benchmarks)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} ${source})
  target_link_libraries(bench_${name} PRIVATE rbmo_report nlohmann_json::nlohmann_json Boost::headers Eigen3::Eigen PkgConfig::hwy)
  add_dependencies(benchmarks bench_${name})
endforeach()
