lapwing_room(formula USES core LIBRARIES Eigen3::Eigen)
