# Lapwing::lapwing: every room in one shared library. Its users need none of its dependencies' headers or libraries.
get_property(rooms GLOBAL PROPERTY LAPWING_ROOMS)
list(TRANSFORM rooms REPLACE "(.+)" "$<TARGET_OBJECTS:\\1>" OUTPUT_VARIABLE objects)

add_library(lapwing_library SHARED ${objects})
add_library(Lapwing::lapwing ALIAS lapwing_library)
target_compile_features(lapwing_library PUBLIC cxx_std_20)
target_include_directories(lapwing_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(lapwing_library PRIVATE ${rooms})
if(APPLE)
  target_link_options(lapwing_library PRIVATE "LINKER:-exported_symbol,__Z*7lapwing*")
elseif(NOT WIN32)
  target_link_options(lapwing_library PRIVATE LINKER:--no-undefined
                                              LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)
endif()
set_target_properties(lapwing_library PROPERTIES OUTPUT_NAME lapwing EXPORT_NAME lapwing LINKER_LANGUAGE CXX
                                                 VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
