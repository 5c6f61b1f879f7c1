tdtfit_module(model
  SOURCES
    laws/tdt.cpp
    loading/load_path.cpp
    specimen/radial_mesh.cpp
    specimen/specimen.cpp
    law_info.cpp
    named_values.cpp)
