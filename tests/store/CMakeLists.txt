tdtfit_test(store SOURCES hdf5_test.cpp LIBRARIES tdtfit_store)
