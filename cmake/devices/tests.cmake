# The tests that need more than a Criterion program. Each runs the self-test, and so every kernel.
target_sources(test-devices PRIVATE tests/devices/rig.c tests/devices/disguise.c
                                    tests/devices/harm.c)
set_target_properties(test-devices PROPERTIES ENABLE_EXPORTS ON)
set(self_test $<TARGET_FILE:synchro_cli> devices --self-test)
set(fake_folder "")
set(stall_shim "")

if(cuda_include)
  set(fake_folder ${PROJECT_BINARY_DIR}/fake-cuda)
  file(GLOB fake_sources CONFIGURE_DEPENDS tests/devices/fake_cuda/*.c)
  add_library(fake_cuda SHARED ${fake_sources})
  add_dependencies(fake_cuda synchro_core) # which writes bodies.inc and the PTX
  set_property(SOURCE tests/devices/fake_cuda/kernels.c PROPERTY
               OBJECT_DEPENDS ${kernel_headers} ${kernel_bodies})
  set_target_properties(fake_cuda PROPERTIES OUTPUT_NAME cuda SOVERSION 1
                                             LIBRARY_OUTPUT_DIRECTORY ${fake_folder})
  target_include_directories(fake_cuda PRIVATE include src tests kernels ${kernel_outputs})
  target_include_directories(fake_cuda SYSTEM PRIVATE ${cuda_include})
  target_compile_definitions(fake_cuda PRIVATE KERNELS_PTX="${kernel_outputs}/nvcc/kernels.ptx")
  # Sanitizers and shadow stacks cannot follow its fibers. Guard pages check its buffers instead.
  target_compile_options(fake_cuda PRIVATE -O2 -fno-sanitize=all -fno-strict-aliasing
                         $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:-fcf-protection=none>)
  target_link_libraries(fake_cuda PRIVATE Threads::Threads)
  add_dependencies(test_support fake_cuda)
  set_property(SOURCE tests/support/fake_cuda.c PROPERTY
               COMPILE_DEFINITIONS FAKE_CUDA_PATH="${fake_folder}/libcuda.so.1")

  add_test(NAME cuda-double COMMAND ${self_test} --backend cuda)
  set_tests_properties(cuda-double PROPERTIES ENVIRONMENT LD_LIBRARY_PATH=${fake_folder})
  add_test(NAME cuda-spills COMMAND ${CMAKE_COMMAND} -DLOG=${kernel_outputs}/ptxas.log
           -DTABLE=${kernel_sources}/common/table.def "-DARCHITECTURES=${cuda_architectures}"
           -P ${device_scripts}/spills.cmake)
endif()

find_program(SYNCHRO_CLI_PYTHON python3 HINTS /usr/bin REQUIRED)

if(opencl_include)
  target_compile_definitions(test-devices PRIVATE SYNCHRO_WITH_OPENCL)
  target_include_directories(test-devices SYSTEM PRIVATE ${opencl_include})
  add_test(NAME opencl COMMAND ${self_test} --backend opencl)
  set_tests_properties(opencl PROPERTIES ENVIRONMENT SYNCHRO_CACHE_DIR=
                       SKIP_REGULAR_EXPRESSION "back end is not available")

  # This and Oclgrind are preloaded, which a sanitizer's runtime does not allow.
  if(NOT SYNCHRO_SANITIZE)
    add_library(stall_shim MODULE tests/devices/stall_shim.c)
    target_include_directories(stall_shim PRIVATE include src kernels ${opencl_include})
    target_link_libraries(stall_shim PRIVATE ${CMAKE_DL_LIBS})
    add_dependencies(test-devices stall_shim)
    set(stall_shim $<TARGET_FILE:stall_shim>)
  endif()

  # Oclgrind exits with 0 whatever it finds, so its output decides.
  find_program(SYNCHRO_OCLGRIND oclgrind)
  if(SYNCHRO_OCLGRIND AND NOT SYNCHRO_SANITIZE)
    add_test(NAME oclgrind-races COMMAND ${SYNCHRO_OCLGRIND} --check-api --data-races
             --uniform-writes --max-wgsize 64 ${self_test} --brief --backend opencl)
    add_library(oclgrind_shim MODULE tests/devices/oclgrind_shim.c)
    target_include_directories(oclgrind_shim PRIVATE include src kernels ${opencl_include})
    target_link_libraries(oclgrind_shim PRIVATE ${CMAKE_DL_LIBS})
    add_dependencies(test-devices oclgrind_shim)
    # This check does not know all the instructions that the optimizer emits.
    add_test(NAME oclgrind-uninitialized COMMAND ${SYNCHRO_OCLGRIND} --uninitialized
             --build-options -cl-opt-disable
             --max-wgsize 12 --local-mem-size 16384 --global-mem-size 4194304
             sh -c [[LD_PRELOAD="./$0:$LD_PRELOAD" exec "$@"]] $<TARGET_FILE_NAME:oclgrind_shim>
             ${self_test} --brief --backend opencl)
    set_tests_properties(oclgrind-races oclgrind-uninitialized PROPERTIES
      LABELS simulator
      ENVIRONMENT SYNCHRO_CACHE_DIR=
      PASS_REGULAR_EXPRESSION "Oclgrind Simulator.*self-test  passed"
      FAIL_REGULAR_EXPRESSION "Entity:|Kernel:|data race|Invalid |Uninitialized |divergence|rror")
  else()
    message(STATUS "Oclgrind tests: left out (they need oclgrind and a build without sanitizers)")
  endif()
endif()

# For .ci/drivers, and for measuring.
if(opencl_include AND NOT SYNCHRO_SANITIZE) # whose runtime allows no preloading
  foreach(shim halving_shim weak_shim)
    add_library(${shim} MODULE tests/devices/${shim}.c)
    target_include_directories(${shim} SYSTEM PRIVATE ${opencl_include})
    target_link_libraries(${shim} PRIVATE ${CMAKE_DL_LIBS})
  endforeach()
endif()

add_test(NAME devices-command
         COMMAND ${SYNCHRO_CLI_PYTHON} -B ${PROJECT_SOURCE_DIR}/tests/devices/test_command.py)
set_property(TEST devices-command PROPERTY ENVIRONMENT SYNCHRO=$<TARGET_FILE:synchro_cli>
             FAKE_CUDA=${fake_folder} STALL_SHIM=${stall_shim} SYNCHRO_CACHE_DIR=)
