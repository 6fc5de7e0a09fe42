lapwing_room(core LIBRARIES Eigen3::Eigen TBB::tbb lapwing_amd lapwing_metis)
