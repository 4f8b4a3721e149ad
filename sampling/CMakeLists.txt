rbmo_layer(rbmo_sampling . PUBLIC rbmo_core PRIVATE Boost::headers Eigen3::Eigen PkgConfig::nlopt)
