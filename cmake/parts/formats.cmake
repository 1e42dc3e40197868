# JFLAP's XML is parsed by expat.
pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET expat)
target_link_libraries(synchro_core PUBLIC PkgConfig::EXPAT)

if(SYNCHRO_TESTS)
  target_sources(test-formats PRIVATE tests/formats/reading.c)
endif()
