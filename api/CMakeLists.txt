lapwing_room(api USES grid mcmc classical io report)
