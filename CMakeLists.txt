cmake_minimum_required(VERSION 3.18)
project(synchro VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "Shortest reset words of finite automata")

# A project that takes this one in keeps its own build type.
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR
   AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(SYNCHRO_TESTS "Build the tests (needs Criterion)" OFF)
option(SYNCHRO_WERROR "Treat warnings as errors" OFF)
set(SYNCHRO_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${SYNCHRO_WERROR}>:-Werror>)
# Assertions are on in test builds, whatever the build type.
add_compile_options($<IF:$<BOOL:${SYNCHRO_TESTS}>,-UNDEBUG,-DNDEBUG>)
if(SYNCHRO_SANITIZE)
  add_compile_options(-fsanitize=${SYNCHRO_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${SYNCHRO_SANITIZE})
endif()

include(GNUInstallDirs)
find_package(Threads REQUIRED)
include(cmake/libraries.cmake)

# Gives a target the C files that lie directly in each of some folders.
function(add_folders target)
  foreach(folder IN LISTS ARGN)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
    target_sources(${target} PRIVATE ${sources})
  endforeach()
endfunction()

# synchro_core is the whole library with its internal names, for the commands and the tests.
add_library(synchro_core OBJECT)
target_include_directories(synchro_core PUBLIC include src)
target_compile_definitions(synchro_core PRIVATE SYNCHRO_VERSION="${PROJECT_VERSION}")
target_link_libraries(synchro_core PUBLIC PkgConfig::CJSON PkgConfig::HWLOC Threads::Threads m)

# The layers, lowest first. The parts below add the instruction sets and the back ends.
add_folders(synchro_core
  src/base
  src/automaton
  src/formats src/checkpoint
  src/sets
  src/cores
  src/search
  src/device src/device/cpu src/device/offload src/device/checks
  src/heuristics
  src/exact/layered src/exact/subsets src/exact/history src/exact/tuples src/exact/short_words
  src/exact/baselines src/exact/baselines/sz2022 src/exact/baselines/kks2015
  src/census
  src/plan
  src/api
  src/cluster)

# The commands link the objects, so they run wherever they are copied.
add_executable(synchro_cli)
add_folders(synchro_cli src/cli)
set_target_properties(synchro_cli PROPERTIES OUTPUT_NAME synchro)
target_link_libraries(synchro_cli PRIVATE synchro_core)

# Only what synchro.h marks SYNCHRO_API is visible in the shared library.
add_library(synchro_shared SHARED)
add_library(synchro::synchro ALIAS synchro_shared)
target_link_libraries(synchro_shared PRIVATE synchro_core)
target_include_directories(synchro_shared INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(synchro_shared PROPERTIES OUTPUT_NAME synchro EXPORT_NAME synchro
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

if(SYNCHRO_TESTS)
  enable_testing()
  include(cmake/tests.cmake)
endif()

include(cmake/parts/formats.cmake)
include(cmake/parts/simd.cmake)
include(cmake/parts/devices.cmake)
include(cmake/parts/cluster.cmake)
include(cmake/parts/cli.cmake)
include(cmake/parts/bench.cmake)
include(cmake/parts/micro.cmake)
include(cmake/parts/threads.cmake) # last: it changes every test program

if(SKBUILD AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(cmake/wheel.cmake)
else()
  include(cmake/package.cmake)
endif()
