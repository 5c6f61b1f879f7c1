tdtfit_module(model SOURCES feasibility.cpp law_info.cpp load_path.cpp named_values.cpp radial_mesh.cpp)
