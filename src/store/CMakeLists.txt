tdtfit_module(store
  SOURCES checkpoint.cpp fields_file.cpp files.cpp hdf5.cpp process_identity.cpp result_json.cpp run_folder.cpp run_lock.cpp
          study_layout.cpp
  PUBLIC tdtfit_parallel
  PRIVATE tdtfit_solver HDF5::HDF5 MPI::MPI_CXX ZLIB::ZLIB nlohmann_json::nlohmann_json)
target_compile_definitions(tdtfit_store PRIVATE TDTFIT_VERSION="${PROJECT_VERSION}")
