tdtfit_module(solver
  SOURCES
    fast/fast_solver.cpp
    back_stress_points.cpp
    flux_mesh.cpp
    make_solver.cpp
    section.cpp
    solver.cpp
  PUBLIC tdtfit_model
  PRIVATE hwy::hwy)

# Each instruction set is a copy of the SIMD code to compile. Keep AVX-512, AVX2, NEON and the portable fallback.
target_compile_definitions(tdtfit_solver PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

add_subdirectory(petsc)
