cmake_minimum_required(VERSION 3.25)
project(Lapwing VERSION 1.0.0 DESCRIPTION "Bayesian models of data on areas" LANGUAGES CXX)

option(LAPWING_PROGRAM "Build the program" ${PROJECT_IS_TOP_LEVEL})
option(LAPWING_TESTS "Build the tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(LAPWING_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(LAPWING_UNITY "Compile each folder as one file: quicker from cold, slower after a small change" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Rooms.cmake)

foreach(room core laplace grid mcmc classical io report api validate)
  add_subdirectory(${room})
endforeach()
include(cmake/Library.cmake)

if(LAPWING_PROGRAM)
  add_subdirectory(cli)
endif()
if(LAPWING_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples)
endif()
if(LAPWING_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()

include(cmake/Install.cmake)
