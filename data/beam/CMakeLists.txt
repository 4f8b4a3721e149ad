add_executable(beam main.cpp)
target_link_libraries(beam PRIVATE rbmo_field)
