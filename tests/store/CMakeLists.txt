tdtfit_test(store SOURCES checkpoint_test.cpp result_json_test.cpp run_folder_test.cpp LIBRARIES tdtfit_store)
