tdtfit_module(parallel
  SOURCES dispatcher.cpp farm.cpp launch.cpp ledger.cpp signals.cpp worker.cpp world.cpp
  PRIVATE MPI::MPI_CXX)
