# Each folder of tests/ with *_test.c files becomes one Criterion program, test-FOLDER.
pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

file(GLOB support_sources CONFIGURE_DEPENDS tests/support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC tests)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               BINARY_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(test_support PUBLIC synchro_core PkgConfig::CRITERION)

file(GLOB test_sources CONFIGURE_DEPENDS tests/*/*_test.c)
foreach(source IN LISTS test_sources)
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(folder ${folder} NAME)
  if(NOT TARGET test-${folder})
    add_executable(test-${folder})
    target_link_libraries(test-${folder} PRIVATE test_support)
    add_test(NAME ${folder} COMMAND test-${folder} --jobs 1 --timeout 300)
  endif()
  target_sources(test-${folder} PRIVATE ${source})
endforeach()

target_sources(test-small PRIVATE tests/small/naive_pairs.c tests/small/questions.c)
target_sources(test-tuples PRIVATE tests/small/questions.c)
