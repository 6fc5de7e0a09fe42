find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_path(BOOST_MATH_INCLUDE_DIR boost/math/special_functions.hpp REQUIRED)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)  # its headers alone are used: see core/simd.hpp

# Wraps a library that ships no usable CMake package as the target lapwing_<name>.
function(lapwing_find name header library)
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES suitesparse REQUIRED)
  find_library(${name}_LIBRARY ${library} REQUIRED)
  add_library(lapwing_${name} INTERFACE IMPORTED GLOBAL)
  target_include_directories(lapwing_${name} INTERFACE ${${name}_INCLUDE_DIR})
  target_link_libraries(lapwing_${name} INTERFACE ${${name}_LIBRARY})
endfunction()

lapwing_find(amd amd.h amd)
lapwing_find(metis metis.h metis)
lapwing_find(nlopt nlopt.h nlopt)

if(LAPWING_TESTS OR LAPWING_BENCHMARKS)
  lapwing_find(cholmod cholmod.h cholmod)
  lapwing_find(blas cholmod.h openblas)
endif()
