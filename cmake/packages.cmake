# What 'cmake --install' and CPack take. The wheel's own rules are in apps/python.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS rbmo)
install(TARGETS rbmo_library rbmo_typed_api EXPORT rbmo INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${RBMO_PUBLIC_HEADERS}/rbmo DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
# The library hides all that it depends on, so its exported targets are the whole of its configuration.
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/rbmo)
install(EXPORT rbmo NAMESPACE rbmo:: FILE rbmoTargets.cmake DESTINATION ${config_folder})
file(CONFIGURE OUTPUT rbmoConfig.cmake CONTENT [[include("${CMAKE_CURRENT_LIST_DIR}/rbmoTargets.cmake")]] @ONLY)
write_basic_package_version_file(rbmoConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/rbmoConfig.cmake ${PROJECT_BINARY_DIR}/rbmoConfigVersion.cmake
  DESTINATION ${config_folder})

install(DIRECTORY data DESTINATION ${CMAKE_INSTALL_DATADIR}/rbmo PATTERN *.out EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})

# The program writes these from its own lists of commands and keys.
set(written)
function(rbmo_install_output name destination)
  set(file ${PROJECT_BINARY_DIR}/share/${destination}/${name})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/${destination})
  add_custom_command(OUTPUT ${file} COMMAND rbmo ${ARGN} > ${file} DEPENDS rbmo)
  install(FILES ${file} DESTINATION ${CMAKE_INSTALL_DATADIR}/${destination})
  set(written ${written} ${file} PARENT_SCOPE)
endfunction()
rbmo_install_output(rbmo.schema.json rbmo schema)
rbmo_install_output(rbmo.1 man/man1 manual)
rbmo_install_output(rbmo bash-completion/completions completion bash)
rbmo_install_output(_rbmo zsh/vendor-completions completion zsh)
rbmo_install_output(rbmo.fish fish/vendor_completions.d completion fish)
add_custom_target(rbmo_installables ALL DEPENDS rbmo_library ${written})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The rbmo project" CACHE STRING "The maintainer that the .deb names")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3, xdg-utils")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "rbmo finds when, and with what method, a part should be inspected, and\ngives its risk with a confidence interval.")
include(CPack)
