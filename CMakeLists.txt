# For cmake-js. binding.gyp builds the same sources with the same settings.
cmake_minimum_required(VERSION 3.15)
set(CMAKE_OSX_DEPLOYMENT_TARGET 10.15 CACHE STRING "The oldest macOS that Node 20 runs on")
project(madam LANGUAGES CXX)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS native/sources.txt)
file(STRINGS native/sources.txt sources)
find_package(Threads REQUIRED)

add_library(madam SHARED ${sources} ${CMAKE_JS_SRC})
set_target_properties(madam PROPERTIES PREFIX "" SUFFIX ".node" CXX_VISIBILITY_PRESET hidden)
target_compile_features(madam PRIVATE cxx_std_17)
target_include_directories(madam PRIVATE native)
target_include_directories(madam SYSTEM PRIVATE ${CMAKE_JS_INC})
target_link_libraries(madam PRIVATE ${CMAKE_JS_LIB} Threads::Threads)
target_compile_definitions(madam PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS NOMINMAX)

if(MSVC)
  target_compile_options(madam PRIVATE /EHsc /utf-8 /fp:precise)
  if(CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
    execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET} ${CMAKE_STATIC_LINKER_FLAGS})
  endif()
else()
  target_compile_options(madam PRIVATE -ffp-contract=off -fno-math-errno -Wall -Wextra)
endif()
