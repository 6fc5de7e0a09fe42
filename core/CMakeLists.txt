lapwing_room(core EXCLUDE "/sparse/cholmod/" LIBRARIES Eigen3::Eigen)
set_source_files_properties(version.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_DEFINITIONS LAPWING_VERSION="${PROJECT_VERSION}")
if(NOT SKBUILD)  # whose prefix is a temporary folder
  set(installed ${CMAKE_INSTALL_PREFIX}/${LAPWING_MODULE_FOLDER})
endif()
set_source_files_properties(module.cpp PROPERTIES COMPILE_DEFINITIONS LAPWING_MODULE_FOLDER="${installed}")

option(LAPWING_TBB "Keep a pool of threads, if oneTBB is installed; otherwise each loop starts its own" ON)
if(LAPWING_TBB)
  find_package(TBB QUIET)
endif()
if(LAPWING_TBB AND TBB_FOUND)
  target_link_libraries(lapwing_core PRIVATE TBB::tbb)
  set_source_files_properties(parallel.cpp PROPERTIES COMPILE_DEFINITIONS LAPWING_TBB)
endif()

lapwing_find(amd amd.h amd)
lapwing_find(metis metis.h metis)
if(TARGET lapwing_amd AND TARGET lapwing_metis)
  target_link_libraries(lapwing_core PRIVATE lapwing_amd lapwing_metis)
  set_source_files_properties(sparse/ordering.cpp PROPERTIES COMPILE_DEFINITIONS LAPWING_ORDERINGS)
else()
  message(NOTICE "Without SuiteSparse's AMD and METIS (libsuitesparse-dev, libmetis-dev), large maps take longer.")
endif()

# CHOLMOD's supernodal code is under the GPL, so binary packages leave it out.
option(LAPWING_CHOLMOD "Build the module that factors by CHOLMOD, if that is installed" ON)
if(LAPWING_CHOLMOD AND NOT LAPWING_HEADER_ONLY AND TARGET lapwing_cholmod)
  lapwing_module(supernodal FOR core LIBRARIES lapwing_cholmod SOURCES sparse/cholmod/module.cpp)
endif()
