# Defines alphapoint::alphapoint, the live worklist in C and C++, and
# alphapoint::runtime, the scheduler alone.

include(CMakeFindDependencyMacro)
find_dependency(absl)

if(NOT TARGET alphapoint::runtime)
  get_filename_component(_alphapoint "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

  add_library(alphapoint::runtime STATIC IMPORTED)
  set_target_properties(alphapoint::runtime PROPERTIES
    IMPORTED_LOCATION "${_alphapoint}/lib/libalphapoint_runtime.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_alphapoint}/include"
    INTERFACE_COMPILE_FEATURES cxx_std_20)

  add_library(alphapoint::alphapoint SHARED IMPORTED)
  set_target_properties(alphapoint::alphapoint PROPERTIES
    IMPORTED_LOCATION "${_alphapoint}/lib/libalphapoint.so.1"
    INTERFACE_LINK_LIBRARIES "alphapoint::runtime;absl::statusor")

  unset(_alphapoint)
endif()
