# The harness, the figures, and their tests.
add_executable(synchro-bench
               src/cli/arguments.c src/cli/completion.c src/cli/help.c src/cli/manual.c)
add_folders(synchro-bench bench)
target_link_libraries(synchro-bench PRIVATE synchro_core)
set_property(SOURCE bench/machine.c APPEND PROPERTY COMPILE_DEFINITIONS
             BUILD_COMPILER="${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}"
             BUILD_TYPE="$<CONFIG>" BUILD_SANITIZERS="${SYNCHRO_SANITIZE}")
install(TARGETS synchro-bench RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})

set(plots_folder ${CMAKE_INSTALL_DATADIR}/synchro/plots)
install(DIRECTORY scripts/plots/ DESTINATION ${plots_folder} USE_SOURCE_PERMISSIONS
        PATTERN "__pycache__" EXCLUDE PATTERN ".*" EXCLUDE)
file(RELATIVE_PATH plots_link ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/synchro/plots/synchro-plots)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/links)
file(CREATE_LINK ${plots_link} ${PROJECT_BINARY_DIR}/links/synchro-plots SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/links/synchro-plots DESTINATION ${CMAKE_INSTALL_BINDIR})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/scripts/plots/synchro-plots
     ${PROJECT_BINARY_DIR}/synchro-plots SYMBOLIC)

if(SYNCHRO_TESTS)
  # The distribution's Python is the one that has its matplotlib and scipy.
  find_program(BENCH_PYTHON python3 HINTS /usr/bin REQUIRED)
  set(bench_tests harness backends sweep choice peer kills ranks)
  if(NOT SYNCHRO_SANITIZE) # the figures are drawn by Python alone
    list(APPEND bench_tests plots)
  endif()
  foreach(name IN LISTS bench_tests)
    add_test(NAME bench-${name}
             COMMAND ${BENCH_PYTHON} -B ${PROJECT_SOURCE_DIR}/tests/bench/${name}_test.py)
    set_tests_properties(bench-${name} PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77
                         ENVIRONMENT SYNCHRO_BENCH=$<TARGET_FILE:synchro-bench>)
  endforeach()
endif()
