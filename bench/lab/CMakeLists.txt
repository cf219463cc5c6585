cmake_minimum_required(VERSION 3.20)
project(bvtree_lab CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Nothing is timed, so one vector target will do, and builds sooner.
add_compile_definitions(HWY_COMPILE_ONLY_STATIC)
add_compile_options(-O2 -ffp-contract=off -Wall -Wextra -Wshadow -Werror)

find_package(GTest REQUIRED)
find_package(hwy REQUIRED)

file(GLOB core CONFIGURE_DEPENDS ../../src/core/*/*.cpp)
add_library(core STATIC ${core} ../../test/support/memory_store.cpp)
target_include_directories(core PUBLIC ../../src ../../test)
target_link_libraries(core PUBLIC hwy::hwy)
target_precompile_headers(core PRIVATE <algorithm> <array> <cmath> <deque> <functional> <map>
                          <memory> <optional> <queue> <random> <span> <stdexcept> <vector>)

file(GLOB structures CONFIGURE_DEPENDS structures/*.cpp)
add_library(structures STATIC ${structures} experiments/datasets.cpp experiments/samet.cpp)
target_include_directories(structures PUBLIC .)
target_link_libraries(structures PUBLIC core spatialindex)
target_precompile_headers(structures REUSE_FROM core)

add_executable(lab experiments/main.cpp experiments/experiments.cpp)
target_link_libraries(lab structures)

file(GLOB tests CONFIGURE_DEPENDS test/*.cpp)
add_executable(lab_test ${tests})
target_link_libraries(lab_test structures GTest::gtest_main)
