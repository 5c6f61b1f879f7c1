#pragma once

// The whole API: load_study, simulate, fit_study, read_run and version.

#include "tdtfit/errors.hpp"
#include "tdtfit/fit.hpp"
#include "tdtfit/run.hpp"
#include "tdtfit/simulate.hpp"
#include "tdtfit/study.hpp"
#include "tdtfit/version.hpp"
