find_package(tomlplusplus REQUIRED)

lapwing_room(validate USES api LEVEL 1 LIBRARIES tomlplusplus::tomlplusplus)
set_source_files_properties(check/node_masses.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
