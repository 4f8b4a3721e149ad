# The libFuzzer programs fuzz_NAME, which './dev fuzz' runs.
add_library(rbmo_readers STATIC readers.cpp ../support/workbook.cpp)
target_include_directories(rbmo_readers PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(rbmo_readers PUBLIC rbmo_io PRIVATE PkgConfig::libzip)

foreach(reader study formula table spectrum solver_output)
  add_executable(fuzz_${reader} main.cpp)
  target_compile_definitions(fuzz_${reader} PRIVATE RBMO_READER="${reader}" RBMO_DATA_DIR="${PROJECT_SOURCE_DIR}/data")
  target_link_libraries(fuzz_${reader} PRIVATE rbmo_readers)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
endforeach()
