lapwing_room(validate USES api LEVEL 1)
