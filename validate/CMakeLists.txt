lapwing_room(validate USES core formula model options grid mcmc posterior io LINKS report LEVEL 1)
