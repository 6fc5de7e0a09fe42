lapwing_room(laplace USES core)
