lapwing_room(report USES core io LEVEL 1)

find_path(LAPWING_JAVASCRIPT_DIR vega/vega-view.min.js HINTS ${LAPWING_BUNDLE}/javascript PATH_SUFFIXES share/javascript
          PATHS /usr /usr/local NO_CMAKE_FIND_ROOT_PATH DOC "The folder that holds vega/ and topojson-client/")
if(LAPWING_JAVASCRIPT_DIR)
  set(vega ${LAPWING_JAVASCRIPT_DIR}/vega/vega-view.min.js)
else()
  message(WARNING "Vega was not found, so reports will have no figures. Install libjs-vega, build from Lapwing's source "
                  "package, which has it, or set LAPWING_JAVASCRIPT_DIR.")
endif()

file(GLOB_RECURSE page_files CONFIGURE_DEPENDS page/*)
add_custom_command(
  OUTPUT page.cpp
  COMMAND ${CMAKE_COMMAND} -DLIBRARIES=${LAPWING_JAVASCRIPT_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/page.cpp -P ${CMAKE_CURRENT_SOURCE_DIR}/bundle.cmake
  DEPENDS bundle.cmake ${page_files} ${vega}
  COMMENT "Bundling the report's page"
  VERBATIM)
target_sources(lapwing_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page.cpp)
