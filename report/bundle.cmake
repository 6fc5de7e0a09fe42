# Joins page/ and the libraries that it draws with into one HTML template, and writes that as a C++ string.
# cmake -DLIBRARIES=/usr/share/javascript -DVERSION=1.0.0 -DOUTPUT=page.cpp -P bundle.cmake
cmake_minimum_required(VERSION 3.25)
set(page ${CMAKE_CURRENT_LIST_DIR}/page)

function(append_library name file)
  file(READ ${LIBRARIES}/${file} text)
  string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" text "${text}")
  set(script "${script}\ndefine.next = '${name}';\n${text}" PARENT_SCOPE)
endfunction()

# Appends a module, after those that it imports. A page opened from a file cannot import, so the modules come to share
# one scope, and their top-level names must differ.
function(append_module file)
  if(file IN_LIST appended)
    return()
  endif()
  list(APPEND appended ${file})
  file(READ ${file} text)
  cmake_path(GET file PARENT_PATH folder)
  string(REGEX MATCHALL "\\.[./a-z]+\\.js'" imports "${text}")
  foreach(import IN LISTS imports)
    string(REPLACE "'" "" import ${import})
    cmake_path(ABSOLUTE_PATH import BASE_DIRECTORY ${folder} NORMALIZE)
    append_module(${import})
  endforeach()
  string(REGEX REPLACE "(^|\n)import [^;]*;" "" text "${text}")
  string(REGEX REPLACE "\nexport " "\n" text "\n${text}")
  string(APPEND script "${text}")
  return(PROPAGATE script appended)
endfunction()

# Sets `output` to the base64 of a SHA-256 digest, whose 32 bytes take one byte of padding.
function(base64_of_digest output hex)
  set(alphabet ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/)
  foreach(start RANGE 0 60 6)
    string(SUBSTRING ${hex}00 ${start} 6 group)
    foreach(shift 18 12 6 0)
      math(EXPR index "(0x${group} >> ${shift}) & 63")
      string(SUBSTRING ${alphabet} ${index} 1 letter)
      string(APPEND letters ${letter})
    endforeach()
  endforeach()
  string(SUBSTRING ${letters} 0 43 letters)
  set(${output} ${letters}= PARENT_SCOPE)
endfunction()

set(script "(() => {\n'use strict';")
if(LIBRARIES)
  append_module(${page}/loader.js)
  # Debian ships Vega as its separate packages. Each comes after those that it needs.
  foreach(package util time format loader canvas event-selector expression statistics dataflow scale scenegraph
                  selections functions runtime parser view transforms view-transforms encode interpreter)
    string(REPLACE selections selection file ${package})
    append_library(vega-${package} vega/vega-${file}.min.js)
  endforeach()
  append_library(topojson-client topojson-client/topojson-client.min.js)
  append_module(${page}/main.js)
else()
  append_module(${page}/without_vega.js)
endif()
string(APPEND script "})();")

# The page's Content-Security-Policy lets this script run, and no other.
string(SHA256 digest "${script}")
base64_of_digest(script_hash ${digest})

file(READ ${page}/style.css style)
if(EXISTS ${LIBRARIES}/../doc/libjs-vega/copyright)
  file(READ ${LIBRARIES}/../doc/libjs-vega/copyright licences)
  string(REPLACE "<" "&lt;" licences "${licences}")
endif()
file(READ ${page}/page.html html)
string(CONFIGURE "${html}" html @ONLY)
file(WRITE ${OUTPUT} "#include \"report/report.hpp\"

std::string_view lapwing::report::page_template() { return R\"page_template(${html})page_template\"; }
")
