tdtfit_module(store
  SOURCES files.cpp hdf5.cpp result_json.cpp
  PRIVATE tdtfit_solver HDF5::HDF5 MPI::MPI_CXX ZLIB::ZLIB nlohmann_json::nlohmann_json)
