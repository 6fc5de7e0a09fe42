lapwing_room(posterior USES core formula model options laplace grid mcmc classical LINKS io)
