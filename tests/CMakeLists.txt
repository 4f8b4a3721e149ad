find_package(Catch2 REQUIRED)
include(Catch)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
set(RBMO_TEST_FILES "." CACHE STRING "Build only the test files whose paths match this regular expression")
list(FILTER sources INCLUDE REGEX "/support/|${RBMO_TEST_FILES}")
add_executable(rbmo_tests ${sources} fuzz/readers.cpp)
target_link_libraries(rbmo_tests PRIVATE rbmo_batch nlohmann_json::nlohmann_json
  Catch2::Catch2 Boost::headers Eigen3::Eigen PkgConfig::hwy)
target_compile_options(rbmo_tests PRIVATE -O0)  # The work is done in the libraries; this halves the build time.
# The linker keeps the first copy of each template's code, so the layers' optimised ones must come before the tests' own.
get_property(layers GLOBAL PROPERTY RBMO_LAYERS)
foreach(layer ${layers})
  target_link_options(rbmo_tests PRIVATE $<TARGET_OBJECTS:${layer}>)
endforeach()
target_include_directories(rbmo_tests PRIVATE ${PROJECT_SOURCE_DIR})

# data/beam as it was released, unchanged.
add_executable(released_beam compat/beam/main.cpp)
target_link_libraries(released_beam PRIVATE rbmo_field)
add_dependencies(rbmo_tests rbmo beam released_beam)

# The files of one folder are compiled together, so names in their unnamed namespaces must differ.
set_target_properties(rbmo_tests PROPERTIES UNITY_BUILD ${RBMO_UNITY} UNITY_BUILD_MODE GROUP)
list(FILTER sources EXCLUDE REGEX "/support/(main|paths)\\.cpp$")
foreach(source ${sources})
  get_filename_component(folder ${source} DIRECTORY)
  file(RELATIVE_PATH folder ${CMAKE_CURRENT_SOURCE_DIR} ${folder})
  string(MAKE_C_IDENTIFIER "${folder}" group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()

# Only one small file knows the paths, so that the compiler's cache serves every checkout.
target_compile_options(rbmo_tests PRIVATE -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
set_source_files_properties(support/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "RBMO_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";RBMO_PROGRAM=\"${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/rbmo\"")
catch_discover_tests(rbmo_tests)

if(MPI_CXX_FOUND)
  # Open MPI on this machine alone, with more ranks than cores, and as root if need be.
  set(open_mpi OMPI_MCA_plm=isolated OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
  add_test(NAME "Work over MPI has the digits of a single process"
    COMMAND ${CMAKE_COMMAND} -E env ${open_mpi} $<TARGET_FILE:rbmo_tests> "[mpi]")
endif()

# The workbench, against the real server and in a real browser. Debian's Selenium is for Debian's own Python.
find_program(RBMO_BROWSER_PYTHON python3 HINTS /usr/bin DOC "A Python that has Selenium")
file(GLOB web_tests CONFIGURE_DEPENDS web/test_*.py)
foreach(path ${web_tests})
  get_filename_component(name ${path} NAME_WE)
  add_test(NAME "The workbench: ${name}" COMMAND ${RBMO_BROWSER_PYTHON} -B -m unittest ${name}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/web)
  set_tests_properties("The workbench: ${name}" PROPERTIES ENVIRONMENT RBMO_PROGRAM=$<TARGET_FILE:rbmo>)
endforeach()
