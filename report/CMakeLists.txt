lapwing_room(report USES core io LEVEL 1)

find_path(LAPWING_JAVASCRIPT_DIR vega/vega-view.min.js PATHS /usr/share/javascript /usr/local/share/javascript
          DOC "The folder that holds vega/ and topojson-client/")
if(NOT LAPWING_JAVASCRIPT_DIR)
  message(FATAL_ERROR "Reports embed Vega, which was not found. Install it: sudo apt-get install libjs-vega")
endif()

file(GLOB_RECURSE page_files CONFIGURE_DEPENDS page/*)
add_custom_command(
  OUTPUT page.cpp
  COMMAND ${CMAKE_COMMAND} -DLIBRARIES=${LAPWING_JAVASCRIPT_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/page.cpp -P ${CMAKE_CURRENT_SOURCE_DIR}/bundle.cmake
  DEPENDS bundle.cmake ${page_files} ${LAPWING_JAVASCRIPT_DIR}/vega/vega-view.min.js
  COMMENT "Bundling the report's page"
  VERBATIM)
target_sources(lapwing_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page.cpp)
