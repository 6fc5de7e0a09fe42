find_package(ZLIB REQUIRED)
lapwing_room(io USES core EXCLUDE "/maps/gdal/" "/formats/modules/" LIBRARIES nlohmann_json::nlohmann_json ZLIB::ZLIB)

# The rarer maps and workbooks are read by a module that is loaded on demand: see maps/gdal_module.hpp.
option(LAPWING_GDAL "Read GeoPackage, KML, ods and the like, if GDAL is installed" ON)
if(LAPWING_GDAL)
  find_package(GDAL 3.2)
endif()
if(LAPWING_GDAL AND GDAL_FOUND)
  lapwing_module(gdal FOR io LIBRARIES GDAL::GDAL
                 SOURCES maps/gdal/encode.cpp maps/gdal/files.cpp maps/gdal/module.cpp maps/gdal/open.cpp
                         maps/gdal/quiet.cpp)
endif()

# So are the files of Stata, SPSS and SAS, and the rarer kinds of compression: see formats/modules/interfaces.hpp.
foreach(name readstat archive)
  string(TOUPPER LAPWING_${name} wanted)
  option(${wanted} "Build the module that uses lib${name}, if that is installed" ON)
  find_path(${name}_INCLUDE_DIR ${name}.h)
  find_library(${name}_LIBRARY ${name})
  if(${wanted} AND ${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    lapwing_module(${name} FOR io LIBRARIES ${${name}_LIBRARY} SOURCES formats/modules/${name}.cpp)
    target_include_directories(lapwing_${name} SYSTEM PRIVATE ${${name}_INCLUDE_DIR})
  endif()
endforeach()
