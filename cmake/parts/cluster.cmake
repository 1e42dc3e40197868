# MPI lives in a module that src/cluster loads only under a launcher; nothing else links to it.
option(SYNCHRO_MPI "Build the MPI module if MPI is installed" ON)

file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/synchro)
set_property(SOURCE src/cluster/cluster.c APPEND PROPERTY
             COMPILE_DEFINITIONS SYNCHRO_MODULE_FOLDER="${module_folder}")
target_link_libraries(synchro_core PUBLIC ${CMAKE_DL_LIBS})

if(SYNCHRO_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(SYNCHRO_MPI AND MPI_C_FOUND)
  add_library(synchro-mpi MODULE src/cluster/mpi/module.c)
  set_target_properties(synchro-mpi PROPERTIES PREFIX "" INSTALL_RPATH_USE_LINK_PATH ON)
  target_include_directories(synchro-mpi PRIVATE include src)
  target_link_libraries(synchro-mpi PRIVATE MPI::MPI_C)
  install(TARGETS synchro-mpi LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/synchro)

  if(SYNCHRO_TESTS)
    add_library(synchro-mpi-funneled MODULE src/cluster/mpi/module.c tests/ranks/funneled.c)
    set_target_properties(synchro-mpi-funneled PROPERTIES PREFIX "")
    target_include_directories(synchro-mpi-funneled PRIVATE include src)
    target_link_libraries(synchro-mpi-funneled PRIVATE MPI::MPI_C)
  endif()
else()
  message(STATUS "Left out the MPI module: running under mpirun needs libopenmpi-dev")
endif()
