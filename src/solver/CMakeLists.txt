tdtfit_module(solver
  SOURCES
    fast/fast_solver.cpp
    section/back_stress_points.cpp
    section/flux_mesh.cpp
    make_solver.cpp
    section/section.cpp
    solver.cpp
    tdt_law.cpp
  PUBLIC tdtfit_model
  PRIVATE hwy::hwy)

# Each instruction set is a copy of the SIMD code to compile. Keep AVX-512, AVX2, NEON and the portable fallback.
target_compile_definitions(tdtfit_solver PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

# Highway includes these files again for each instruction set.
set(kernels fast/fast_solver.cpp section/back_stress_points.cpp tdt_law.cpp)
set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_subdirectory(petsc)

# Checks on every temporary would keep the SIMD numbers out of registers, and slow the tests twentyfold. The heap,
# array bounds and arithmetic are still checked.
if(TDTFIT_SANITIZE)
  set(relief -fno-sanitize-address-use-after-scope -fno-sanitize=null,alignment,object-size,pointer-overflow)
  set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS "${relief}")
endif()
