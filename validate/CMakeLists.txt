lapwing_room(validate USES core formula model options mcmc posterior io LINKS report LEVEL 1)
set_source_files_properties(check/node_masses.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
