lapwing_room(posterior USES core formula options laplace grid mcmc classical LINKS model io)
set_source_files_properties(version.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_DEFINITIONS LAPWING_VERSION="${PROJECT_VERSION}")
