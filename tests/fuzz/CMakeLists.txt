# The libFuzzer programs fuzz_NAME, which './dev fuzz' runs. They are built from the readers' sources alone.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS
  ../../rbmo/damage/*.cpp ../../rbmo/io/*.cpp ../../rbmo/study/*.cpp
  ../../rbmo/inspection/pod.cpp ../../rbmo/updating/evidence.cpp)
add_library(rbmo_readers STATIC readers.cpp ../support/workbook.cpp ${sources})
target_link_libraries(rbmo_readers PUBLIC rbmo_core
  PRIVATE Boost::filesystem Eigen3::Eigen PkgConfig::expat PkgConfig::hwy PkgConfig::libzip Threads::Threads
    tomlplusplus::tomlplusplus)

foreach(reader study formula table spectrum solver_output)
  add_executable(fuzz_${reader} main.cpp)
  target_compile_definitions(fuzz_${reader} PRIVATE RBMO_READER="${reader}" RBMO_DATA_DIR="${PROJECT_SOURCE_DIR}/data")
  target_link_libraries(fuzz_${reader} PRIVATE rbmo_readers)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
endforeach()
