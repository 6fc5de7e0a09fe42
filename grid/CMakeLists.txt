lapwing_room(grid USES core laplace LIBRARIES Eigen3::Eigen)
