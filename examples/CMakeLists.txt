# A project of its own: cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.20)
project(fit_and_predict LANGUAGES CXX)

find_package(tdtfit REQUIRED)

add_executable(fit_and_predict fit_and_predict.cpp)
target_link_libraries(fit_and_predict PRIVATE tdtfit::tdtfit)
