lapwing_room(options USES core formula model LEVEL 1)
