lapwing_room(report USES io LEVEL 1)
