lapwing_room(posterior USES core formula laplace grid mcmc classical LINKS model)
set_source_files_properties(version.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_DEFINITIONS LAPWING_VERSION="${PROJECT_VERSION}")
