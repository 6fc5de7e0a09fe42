lapwing_room(laplace USES core LIBRARIES lapwing_highway)
