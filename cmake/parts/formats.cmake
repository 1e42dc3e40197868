# JFLAP's XML is parsed by expat.
target_link_libraries(synchro_core PUBLIC PkgConfig::EXPAT)

if(SYNCHRO_TESTS)
  target_sources(test-formats PRIVATE tests/formats/reading.c)
endif()

# Files that other tools write; skipped unless .ci/requirements-tools.txt is installed.
if(SYNCHRO_TESTS)
  find_program(SYNCHRO_TOOLS_PYTHON python3 HINTS /usr/bin REQUIRED)
  add_test(NAME tools COMMAND ${SYNCHRO_TOOLS_PYTHON} -B -m unittest discover --verbose
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/tools)
  set_tests_properties(tools PROPERTIES ENVIRONMENT "SYNCHRO=$<TARGET_FILE:synchro_cli>"
                       SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
endif()
