find_package(Catch2 2 REQUIRED)

add_library(test_support STATIC support/main.cpp support/files.cpp)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR})
target_compile_options(test_support PUBLIC -O0)
target_compile_definitions(test_support PUBLIC CATCH_CONFIG_FAST_COMPILE)
set_source_files_properties(support/files.cpp PROPERTIES COMPILE_DEFINITIONS LAPWING_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC lapwing_settings Catch2::Catch2)

# Each folder of C++ tests is the program test_<folder>. Tests may look into every room.
get_property(rooms GLOBAL PROPERTY LAPWING_ROOMS)
foreach(folder core sparse formula model laplace grid mcmc classical posterior io report validate studies)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(test_${folder} ${sources})
  lapwing_unify(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE test_support ${rooms} Eigen3::Eigen)
  add_test(NAME ${folder} COMMAND test_${folder})
endforeach()
target_link_libraries(test_sparse PRIVATE lapwing_cholmod)
