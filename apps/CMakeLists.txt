# An object library, because each command enters the list of commands from its own file.
file(GLOB command_sources CONFIGURE_DEPENDS cli/commands/*.cpp)
add_library(rbmo_commands OBJECT cli/command.cpp cli/planning_options.cpp ${command_sources})
target_link_libraries(rbmo_commands PUBLIC rbmo_field)

add_executable(rbmo cli/main.cpp cli/command_line.cpp cli/terminal.cpp)
target_link_libraries(rbmo PRIVATE rbmo_commands Boost::program_options)
