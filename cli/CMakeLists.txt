lapwing_room(cli USES validate LEVEL 1)
