lapwing_room(mcmc USES core laplace LIBRARIES Eigen3::Eigen lapwing_highway)
