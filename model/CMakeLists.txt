lapwing_room(model USES core formula LINKS io LIBRARIES Eigen3::Eigen)
