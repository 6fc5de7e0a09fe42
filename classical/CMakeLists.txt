lapwing_room(classical USES core LIBRARIES Eigen3::Eigen)
