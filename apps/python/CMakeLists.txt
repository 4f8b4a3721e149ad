find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED CONFIG)

Python_add_library(rbmo_python MODULE WITH_SOABI module.cpp)
target_link_libraries(rbmo_python PRIVATE rbmo_api rbmo_commands pybind11::headers)
target_link_options(rbmo_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(rbmo_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden)

if(SKBUILD)
  install(TARGETS rbmo_python DESTINATION rbmo COMPONENT python)
  install(TARGETS rbmo DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()
