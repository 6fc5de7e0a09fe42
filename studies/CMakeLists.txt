lapwing_headers(tomlplusplus tomlplusplus::tomlplusplus toml++/toml.h libtomlplusplus-dev)

lapwing_room(studies USES core formula model options classical posterior io report LEVEL 1 EXCLUDE "/batch/mpi/"
             LIBRARIES tomlplusplus::tomlplusplus)

option(LAPWING_MPI "Run batches and studies over MPI ranks, if MPI is installed" ON)
if(LAPWING_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(LAPWING_MPI AND MPI_FOUND)
  lapwing_module(mpi FOR studies SOURCES batch/mpi/module.cpp LIBRARIES MPI::MPI_CXX)
endif()
