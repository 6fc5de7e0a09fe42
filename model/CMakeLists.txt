lapwing_room(model USES core formula LIBRARIES Eigen3::Eigen)
