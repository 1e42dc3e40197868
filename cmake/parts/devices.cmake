# The OpenCL and CUDA back ends. Both load their drivers at run time, so neither is linked.
option(SYNCHRO_OPENCL "Build the OpenCL back end if its headers are found" ON)
option(SYNCHRO_CUDA "Build the CUDA back end if nvcc is found" ON)
set(SYNCHRO_CUDA_ARCHITECTURES "$ENV{CUDAARCHS}" CACHE STRING
    "Such as 80;90, or all. If empty: all that nvcc supports, or the oldest with a sanitizer")

set(device_scripts ${PROJECT_SOURCE_DIR}/cmake/devices)
set(kernel_sources ${PROJECT_SOURCE_DIR}/kernels)
set(kernel_outputs ${PROJECT_BINARY_DIR}/kernels)
file(MAKE_DIRECTORY ${kernel_outputs})
target_include_directories(synchro_core PUBLIC kernels)
target_link_libraries(synchro_core PUBLIC ${CMAKE_DL_LIBS})

# Shared declarations come before the bodies, and each group is in alphabetical order.
file(GLOB kernel_headers CONFIGURE_DEPENDS kernels/common/*.h)
file(GLOB kernel_bodies CONFIGURE_DEPENDS kernels/common/*.cl)

function(join_kernels output)
  set(inputs ${ARGN} ${kernel_headers} ${kernel_bodies})
  add_custom_command(OUTPUT ${output} DEPENDS ${inputs} ${device_scripts}/join.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=${output} "-DINPUTS=${inputs}" -P ${device_scripts}/join.cmake)
endfunction()

function(embed_kernels symbol input)
  set(output ${kernel_outputs}/${symbol}.c)
  add_custom_command(OUTPUT ${output} DEPENDS ${input} ${device_scripts}/embed.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DINPUT=${input} -DOUTPUT=${output} -DNAME=${symbol}
            -P ${device_scripts}/embed.cmake)
  target_sources(synchro_core PRIVATE ${output})
endfunction()

# Compiles src/device/NAME against the API's headers in `include`; without them, leaves it out.
function(add_backend name include)
  if(NOT include)
    return()
  endif()
  file(GLOB sources CONFIGURE_DEPENDS src/device/${name}/*.c)
  target_sources(synchro_core PRIVATE ${sources})
  if(NOT include IN_LIST CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES)
    set_property(SOURCE ${sources} APPEND PROPERTY COMPILE_OPTIONS -isystem ${include})
  endif()
  string(TOUPPER ${name} upper)
  set_property(SOURCE src/device/survey.c APPEND PROPERTY COMPILE_DEFINITIONS SYNCHRO_WITH_${upper})
endfunction()

set(opencl_include "")
if(SYNCHRO_OPENCL)
  find_path(OpenCL_INCLUDE_DIR CL/cl.h)
endif()
if(NOT SYNCHRO_OPENCL)
  message(STATUS "OpenCL back end: left out (SYNCHRO_OPENCL is off)")
elseif(NOT OpenCL_INCLUDE_DIR)
  message(STATUS "OpenCL back end: left out (CL/cl.h was not found)")
else()
  message(STATUS "OpenCL back end: built")
  set(opencl_include ${OpenCL_INCLUDE_DIR})
  join_kernels(${kernel_outputs}/program.cl ${kernel_sources}/opencl/dialect.h)
  embed_kernels(opencl_source ${kernel_outputs}/program.cl)
endif()
add_backend(opencl "${opencl_include}")

include(${device_scripts}/cuda.cmake)
add_backend(cuda "${cuda_include}")

if(SYNCHRO_TESTS)
  include(${device_scripts}/tests.cmake)
endif()
