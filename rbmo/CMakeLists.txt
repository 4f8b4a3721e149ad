rbmo_layer(rbmo_field
  PUBLIC rbmo_kriging nlohmann_json::nlohmann_json
  PRIVATE Boost::filesystem Eigen3::Eigen PkgConfig::hwy PkgConfig::nlopt TBB::tbb Threads::Threads tomlplusplus::tomlplusplus)
