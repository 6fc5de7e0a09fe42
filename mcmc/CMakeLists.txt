lapwing_room(mcmc USES core laplace LIBRARIES Eigen3::Eigen LEVEL 3)
