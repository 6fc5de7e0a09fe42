lapwing_room(core LIBRARIES Eigen3::Eigen TBB::tbb lapwing_cholmod lapwing_amd lapwing_blas lapwing_highway)
