set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -fno-semantic-interposition
  $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)  # GCC takes each file of a unity build for a header.
if(RBMO_WERROR)
  add_compile_options(-Werror)
endif()

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM)
  # Paths relative to the checkout let two checkouts share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE_PROGRAM})
endif()

# Most of a file's compile time goes into templates of the standard library that its neighbours use too, so the files of
# a layer are compiled together. Names in their unnamed namespaces must therefore differ.
option(RBMO_UNITY "Compile the files of a layer together, which shortens the first build" ON)

# One layer: a static library of every source file below `folder`. It sees its own headers and those of the layers that
# it links, and no others, so a dependency that points backwards does not compile.
function(rbmo_layer name folder)
  get_filename_component(folder ${folder} ABSOLUTE)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(${name} STATIC ${sources})
  set_property(GLOBAL APPEND PROPERTY RBMO_LAYERS ${name})
  file(RELATIVE_PATH place ${PROJECT_SOURCE_DIR} ${folder})
  set(view ${PROJECT_BINARY_DIR}/include/${name})
  get_filename_component(parent ${view}/${place} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${folder} ${view}/${place} SYMBOLIC)
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${view}>)
  target_link_libraries(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${RBMO_UNITY} UNITY_BUILD_BATCH_SIZE 32)
endfunction()

# For code that only passes values on. It compiles in three fifths of the time.
function(rbmo_optimize_lightly)
  foreach(target ${ARGN})
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  endforeach()
endfunction()

# Gives the target the constants that `header` declares in `namespace`. Each further argument is the name of one, and of
# the caller's list of the files whose text it holds.
function(rbmo_embed_assets target header namespace)
  set(script ${PROJECT_SOURCE_DIR}/cmake/embed_assets.cmake)
  foreach(name ${ARGN})
    list(APPEND files ${${name}})
    string(REPLACE ";" "$<SEMICOLON>" joined "${${name}}")
    list(APPEND lists -D${name}=${joined})
  endforeach()
  add_custom_command(OUTPUT assets.cpp DEPENDS ${script} ${files} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=assets.cpp -DHEADER=${header} -DNAMESPACE=${namespace} "-DNAMES=${ARGN}" ${lists}
      -P ${script})
  target_sources(${target} PRIVATE assets.cpp)
  set_source_files_properties(assets.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
