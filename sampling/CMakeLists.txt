rbmo_layer(rbmo_sampling . PUBLIC rbmo_core PRIVATE Boost::headers Eigen3::Eigen PkgConfig::hwy PkgConfig::nlopt)
# Highway compiles this file once for each instruction set.
set_source_files_properties(line_mixture.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
