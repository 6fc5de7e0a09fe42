lapwing_room(validate USES core formula model options mcmc posterior io LINKS report LEVEL 1)
