rbmo_layer(rbmo_core .
  PUBLIC Eigen3::Eigen fmt::fmt
  PRIVATE Iconv::Iconv Boost::context Boost::headers HDF5::HDF5 PkgConfig::libdeflate PkgConfig::liblzma
    PkgConfig::muparser TBB::tbb)
target_include_directories(rbmo_core SYSTEM PRIVATE Iconv::Iconv ${RANDOM123_INCLUDE_DIR})
target_compile_definitions(rbmo_core PUBLIC RBMO_VERSION="${PROJECT_VERSION}")
