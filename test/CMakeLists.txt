# The core's tests, which need no server. `scripts/test unit` builds and runs them.
cmake_minimum_required(VERSION 3.18)
project(bvtree_tests CXX)

option(BVTREE_SANITIZE "Build with ASan and UBSan" OFF)
option(BVTREE_FUZZ "Build the libFuzzer target instead of the tests; needs Clang" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(hwy REQUIRED)

# A fused multiply-add would round distances differently from the server's operators.
add_compile_options(-Wall -Wextra -Werror -ffp-contract=off -g1 -O1)
if(BVTREE_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  # GCC's guesses about uninitialised values are unreliable in instrumented code.
  add_compile_options(${sanitizers} -fno-omit-frame-pointer
                      $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

file(GLOB core_sources CONFIGURE_DEPENDS ../src/core/*/*.cpp)
add_library(bvtree_core OBJECT ${core_sources})
target_include_directories(bvtree_core PUBLIC ../src)
target_link_libraries(bvtree_core PUBLIC hwy::hwy)
if(NOT BVTREE_SANITIZE)
  target_compile_options(bvtree_core PRIVATE -O2) # as in the extension
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(bvtree_support OBJECT ${support_sources})
target_include_directories(bvtree_support PUBLIC .)
target_link_libraries(bvtree_support PUBLIC bvtree_core)

if(BVTREE_FUZZ)
  target_compile_options(bvtree_core PRIVATE -fsanitize=fuzzer-no-link)
  add_executable(fuzz_pages fuzz/pages.cpp)
  target_link_libraries(fuzz_pages PRIVATE bvtree_core bvtree_support -fsanitize=fuzzer)
  return()
endif()

find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS unit/*/*.cpp)
add_executable(unit_tests ${test_sources})
target_compile_options(unit_tests PRIVATE -O0) # these take longer to optimise than to run
target_link_libraries(unit_tests PRIVATE bvtree_core bvtree_support GTest::gtest_main rapidcheck)
target_precompile_headers(unit_tests PRIVATE <gtest/gtest.h> <rapidcheck.h>)

enable_testing()
include(GoogleTest)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)
