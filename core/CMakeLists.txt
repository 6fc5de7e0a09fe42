lapwing_room(core LIBRARIES Eigen3::Eigen TBB::tbb lapwing_amd lapwing_metis)
set_source_files_properties(version.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_DEFINITIONS LAPWING_VERSION="${PROJECT_VERSION}")
