rbmo_layer(rbmo_kriging . PUBLIC rbmo_sampling PRIVATE Boost::headers Eigen3::Eigen PkgConfig::hwy PkgConfig::nlopt)
# Highway compiles this file once for each instruction set.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
