lapwing_room(posterior USES core formula options laplace grid mcmc classical LINKS model io)
