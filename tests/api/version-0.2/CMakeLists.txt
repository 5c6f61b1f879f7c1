# A user's project, as written for version 0.2. Never adapt it: it must build and pass against every later version.
cmake_minimum_required(VERSION 3.20)
project(user_program LANGUAGES CXX)

find_package(tdtfit 0.2 REQUIRED)

add_executable(user_program user_program.cpp)
target_link_libraries(user_program PRIVATE tdtfit::tdtfit)
