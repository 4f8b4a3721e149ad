find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED CONFIG)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
Python_add_library(rbmo_python MODULE WITH_SOABI ${sources})
target_link_libraries(rbmo_python PRIVATE rbmo_api rbmo_commands nlohmann_json::nlohmann_json pybind11::headers)
target_link_options(rbmo_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(rbmo_python PROPERTIES
  OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden UNITY_BUILD ${RBMO_UNITY} UNITY_BUILD_BATCH_SIZE 0)

# auditwheel takes expat for a part of every system and leaves it out of a wheel, but slim containers lack it.
option(RBMO_STATIC_EXPAT "Link expat statically, for a wheel that carries its libraries" OFF)
if(RBMO_STATIC_EXPAT)
  find_library(RBMO_EXPAT_ARCHIVE libexpat.a HINTS ${expat_LIBDIR} REQUIRED)
  set_target_properties(PkgConfig::expat PROPERTIES INTERFACE_LINK_LIBRARIES ${RBMO_EXPAT_ARCHIVE})
endif()

if(SKBUILD)
  install(TARGETS rbmo_python DESTINATION rbmo COMPONENT python)
  install(TARGETS rbmo DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()
