tdtfit_module(model SOURCES feasibility.cpp load_path.cpp radial_mesh.cpp)
