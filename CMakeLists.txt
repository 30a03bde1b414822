# The cmake-js build. `RPCA_ADDON=<path to rpca.node>` makes the library load its result.
cmake_minimum_required(VERSION 3.18)
project(rpca LANGUAGES CXX)

option(RPCA_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(APPLE)
  find_library(BLAS Accelerate REQUIRED)
else()
  find_library(BLAS openblas REQUIRED)
endif()
find_package(Threads REQUIRED)
file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS native/*.cc)

add_library(rpca MODULE ${SOURCES})
set_target_properties(rpca PROPERTIES
  PREFIX "" SUFFIX ".node" CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)
target_include_directories(rpca SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(rpca PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_compile_options(rpca PRIVATE -Wall -Wextra -ffp-contract=fast)
target_link_libraries(rpca PRIVATE ${BLAS} Threads::Threads ${CMAKE_JS_LIB})
if(APPLE)
  target_link_options(rpca PRIVATE -undefined dynamic_lookup)
else()
  # A worker that ends would otherwise unload OpenBLAS under its own running threads.
  target_link_options(rpca PRIVATE -Wl,-z,nodelete)
endif()

if(RPCA_SANITIZE)
  set(SANITIZERS -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(rpca PRIVATE ${SANITIZERS} -O1 -g1 -fno-omit-frame-pointer)
  target_link_options(rpca PRIVATE ${SANITIZERS})
endif()
