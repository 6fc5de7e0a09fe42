lapwing_room(api USES grid mcmc classical io report EXCLUDE "/batch/mpi/")
set_source_files_properties(version.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_DEFINITIONS LAPWING_VERSION="${PROJECT_VERSION}")

option(LAPWING_MPI "Run batches and studies over MPI ranks, if MPI is installed" ON)
if(LAPWING_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(LAPWING_MPI AND MPI_FOUND)
  lapwing_module(mpi FOR api SOURCES batch/mpi/module.cpp LIBRARIES MPI::MPI_CXX)
endif()
