# Installation, the CMake and pkg-config packages, and CPack. A prefix may be moved once installed.
include(CMakePackageConfigHelpers)

install(TARGETS synchro_cli)
install(TARGETS synchro_shared EXPORT synchro)
install(DIRECTORY include/synchro TYPE INCLUDE)
install(DIRECTORY plans DESTINATION ${CMAKE_INSTALL_DATADIR}/synchro)
install(DIRECTORY datasets/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/synchro)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
include(${CMAKE_CURRENT_LIST_DIR}/manuals.cmake)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/synchro)
install(EXPORT synchro NAMESPACE synchro:: FILE synchroConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(synchroConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/synchroConfigVersion.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(cmake/synchro.pc.in synchro.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/synchro.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(CPACK_GENERATOR DEB TGZ)
  set(CPACK_PACKAGE_CONTACT "The Synchro authors")
  set(CPACK_PACKAGE_VENDOR "The Synchro authors")
  set(CPACK_PACKAGE_DESCRIPTION
      "A solver, a library and a benchmark harness for synchronizing words.")
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "^${PROJECT_SOURCE_DIR}/build[^/]*/")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON) # and with it, the calls of ldconfig
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-scipy")
  include(CPack)
endif()
