# An object library, because each command enters the list of commands from its own file.
file(GLOB command_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cli/commands/*.cpp)
set(program_commands cli/commands/batch.cpp cli/commands/completion.cpp cli/commands/init.cpp cli/commands/manual.cpp
  cli/commands/schema.cpp cli/commands/serve.cpp)
list(REMOVE_ITEM command_sources ${program_commands})
add_library(rbmo_commands OBJECT cli/command.cpp cli/command_line.cpp cli/planning_options.cpp cli/table_options.cpp
  ${command_sources})
target_include_directories(rbmo_commands PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(rbmo_commands PUBLIC rbmo_batch Boost::program_options nlohmann_json::nlohmann_json)

file(GLOB starter_files CONFIGURE_DEPENDS cli/starters/* ../data/external/solver.*)
file(GLOB example_files CONFIGURE_DEPENDS ../data/*.toml ../data/*.csv)
foreach(group starter example)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${${group}_files})
  foreach(path ${${group}_files})
    get_filename_component(name ${path} NAME)
    file(READ ${path} text)
    string(APPEND ${group}_entries "{\"${name}\", R\"text(${text})text\"},\n")
  endforeach()
endforeach()
configure_file(cli/starters.cpp.in starters.cpp @ONLY)

add_subdirectory(web)
add_executable(rbmo cli/main.cpp cli/mpi_pool.cpp cli/terminal.cpp cli/weld_starter.cpp starters.cpp ${program_commands})
target_link_libraries(rbmo PRIVATE rbmo_commands rbmo_web)
set_target_properties(rbmo rbmo_commands PROPERTIES UNITY_BUILD ${RBMO_UNITY} UNITY_BUILD_BATCH_SIZE 0)
rbmo_optimize_lightly(rbmo rbmo_commands)
set_source_files_properties(cli/mpi_pool.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(MPI_CXX_FOUND)
  # For one file alone, so that every other is compiled the same with MPI and without.
  set_source_files_properties(cli/mpi_pool.cpp PROPERTIES
    COMPILE_DEFINITIONS "RBMO_WITH_MPI;${MPI_CXX_COMPILE_DEFINITIONS}"
    COMPILE_OPTIONS "${MPI_CXX_COMPILE_OPTIONS}"
    INCLUDE_DIRECTORIES "${MPI_CXX_INCLUDE_DIRS}")
  target_link_libraries(rbmo PRIVATE $<LINK_ONLY:MPI::MPI_CXX>)
endif()

add_subdirectory(api)
if(RBMO_PYTHON)
  add_subdirectory(python)
endif()
