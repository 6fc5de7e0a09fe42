lapwing_room(api USES grid mcmc classical io report)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS LAPWING_VERSION="${PROJECT_VERSION}")
