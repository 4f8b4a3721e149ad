# cmake -S . -B build -DCMAKE_PREFIX_PATH=WHERE_RBMO_IS_INSTALLED && cmake --build build
cmake_minimum_required(VERSION 3.25)
project(beam LANGUAGES CXX)

if(NOT TARGET rbmo::analysis)
  find_package(rbmo 0.1 REQUIRED)
endif()
add_executable(beam main.cpp)
target_link_libraries(beam PRIVATE rbmo::analysis)
