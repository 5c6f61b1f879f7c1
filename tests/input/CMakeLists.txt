tdtfit_test(input SOURCES artefacts_test.cpp forms_test.cpp study_test.cpp uniaxial_test.cpp
            LIBRARIES tdtfit_input tdtfit_solver)
