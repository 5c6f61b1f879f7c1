tdtfit_module(parallel
  SOURCES dispatcher.cpp environment.cpp farm.cpp launch.cpp launcher.cpp ledger.cpp signals.cpp worker.cpp world.cpp
  PRIVATE MPI::MPI_CXX)
