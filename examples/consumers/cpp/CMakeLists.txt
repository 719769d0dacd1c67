cmake_minimum_required(VERSION 3.16)
project(nine_cases CXX)

find_package(alphapoint REQUIRED)
add_executable(nine_cases nine_cases.cc)
target_link_libraries(nine_cases PRIVATE alphapoint::alphapoint)
