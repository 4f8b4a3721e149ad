rbmo_layer(rbmo_kriging PUBLIC rbmo_sampling PRIVATE Boost::headers Eigen3::Eigen PkgConfig::hwy PkgConfig::nlopt)
