# A user's project. It takes Lapwing from the git repository LAPWING_URL if that is set, and else from an installation.
cmake_minimum_required(VERSION 3.25)
project(Consumer LANGUAGES CXX)

if(LAPWING_URL)
  include(FetchContent)
  # Only the first line is needed. The second lays the clone out like the checkout, to reuse its compiled objects.
  FetchContent_Declare(Lapwing GIT_REPOSITORY ${LAPWING_URL} GIT_TAG ${LAPWING_COMMIT}
                       SOURCE_DIR ${LAPWING_CLONE} BINARY_DIR ${LAPWING_CLONE}/build PATCH_COMMAND mkdir -p build)
  FetchContent_MakeAvailable(Lapwing)
else()
  find_package(Lapwing 1.0 REQUIRED)
endif()

add_executable(consumer from_files.cpp)
target_link_libraries(consumer PRIVATE Lapwing::lapwing)
