lapwing_find(utf8proc utf8proc.h utf8proc)
find_package(Iconv REQUIRED)
lapwing_room(io USES core EXCLUDE "/maps/gdal/"
             LIBRARIES Eigen3::Eigen nlohmann_json::nlohmann_json lapwing_utf8proc Iconv::Iconv ${CMAKE_DL_LIBS})

# Maps and workbooks are read by a module that is loaded on demand: see maps/gdal_module.hpp.
set(module_folder lib/lapwing)
set_source_files_properties(maps/gdal_module.cpp PROPERTIES
                            COMPILE_DEFINITIONS LAPWING_MODULE_FOLDER="${CMAKE_INSTALL_PREFIX}/${module_folder}")
option(LAPWING_GDAL "Read maps and workbooks, if GDAL is installed" ON)
if(LAPWING_GDAL)
  find_package(GDAL 3.2)
endif()
if(LAPWING_GDAL AND GDAL_FOUND)
  add_library(lapwing_gdal MODULE maps/gdal/encode.cpp maps/gdal/module.cpp maps/gdal/open.cpp maps/gdal/quiet.cpp)
  target_link_libraries(lapwing_gdal PRIVATE lapwing_settings GDAL::GDAL)
  target_compile_options(lapwing_gdal PRIVATE $<$<CONFIG:Release>:-O1>)
  set_target_properties(lapwing_gdal PROPERTIES PREFIX "" SUFFIX .so CXX_VISIBILITY_PRESET hidden
                                                LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(lapwing_io lapwing_gdal)
  install(TARGETS lapwing_gdal LIBRARY DESTINATION ${module_folder})
  # Tests and examples lie one folder down, and find the module as an installed program does.
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${module_folder})
  file(CREATE_LINK ../../lapwing_gdal.so ${PROJECT_BINARY_DIR}/${module_folder}/lapwing_gdal.so SYMBOLIC)
endif()
