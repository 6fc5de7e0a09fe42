lapwing_find(utf8proc utf8proc.h utf8proc)
find_package(Iconv REQUIRED)
lapwing_room(io USES core EXCLUDE "/maps/gdal/"
             LIBRARIES nlohmann_json::nlohmann_json lapwing_utf8proc Iconv::Iconv ${CMAKE_DL_LIBS})

# Maps and workbooks are read by a module that is loaded on demand: see maps/gdal_module.hpp.
set_source_files_properties(module.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_DEFINITIONS LAPWING_MODULE_FOLDER="${CMAKE_INSTALL_PREFIX}/${LAPWING_MODULE_FOLDER}")
option(LAPWING_GDAL "Read maps and workbooks, if GDAL is installed" ON)
if(LAPWING_GDAL)
  find_package(GDAL 3.2)
endif()
if(LAPWING_GDAL AND GDAL_FOUND)
  lapwing_module(gdal FOR io LIBRARIES GDAL::GDAL
                 SOURCES maps/gdal/encode.cpp maps/gdal/module.cpp maps/gdal/open.cpp maps/gdal/quiet.cpp)
endif()
