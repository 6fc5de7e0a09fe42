# The compiled parts of the R and Python packages. Like the program, they see the public headers and the options.
file(GLOB sources CONFIGURE_DEPENDS bridge/*.cpp)
add_library(lapwing_bridge STATIC ${sources})
target_link_libraries(lapwing_bridge PUBLIC lapwing_settings PRIVATE lapwing_validate lapwing_studies)
target_include_directories(lapwing_bridge PRIVATE ${PROJECT_BINARY_DIR}/rooms/options)
target_compile_options(lapwing_bridge PUBLIC $<$<CONFIG:Release>:-O1>)
set_target_properties(lapwing_bridge PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 POSITION_INDEPENDENT_CODE ON)

# Makes the target lapwing_<language>: one shared object in `folder` that holds the whole library and exports none of
# it, with the modules for maps and other formats beside it.
function(lapwing_extension language source folder name suffix)
  add_library(lapwing_${language} MODULE ${source})
  target_link_libraries(lapwing_${language} PRIVATE lapwing_bridge)
  target_link_options(lapwing_${language} PRIVATE LINKER:--exclude-libs,ALL)
  set_target_properties(lapwing_${language} PROPERTIES PREFIX "" OUTPUT_NAME ${name} SUFFIX ${suffix}
                        CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
  foreach(module lapwing_gdal lapwing_readstat lapwing_archive)
    if(TARGET ${module})
      file(CREATE_LINK ${PROJECT_BINARY_DIR}/${module}.so ${PROJECT_BINARY_DIR}/${folder}/${module}.so SYMBOLIC)
    endif()
  endforeach()
endfunction()

if(LAPWING_PYTHON)
  set(Python_EXECUTABLE ${LAPWING_PYTHON})
  find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
  find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h REQUIRED)
  lapwing_extension(python python/module.cpp python/lapwing _native .${Python_SOABI}.so)
  target_include_directories(lapwing_python SYSTEM PRIVATE ${PYBIND11_INCLUDE_DIR} ${Python_INCLUDE_DIRS})
  # With links to its sources, build/python is a package that can be imported.
  file(GLOB files CONFIGURE_DEPENDS ../python/lapwing/*.*)
  foreach(file IN LISTS files)
    cmake_path(GET file FILENAME name)
    file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/lapwing)
    file(CREATE_LINK ${file} ${PROJECT_BINARY_DIR}/python/lapwing/${name} SYMBOLIC)
  endforeach()
endif()

if(LAPWING_R)
  execute_process(COMMAND ${LAPWING_R} --vanilla --no-echo -e "cat(R.home('include'))" OUTPUT_VARIABLE headers
                  COMMAND_ERROR_IS_FATAL ANY)
  lapwing_extension(r r/package.cpp r lapwing .so)
  target_include_directories(lapwing_r SYSTEM PRIVATE ${headers})
  target_compile_options(lapwing_r PRIVATE -Wno-cast-function-type)
endif()
