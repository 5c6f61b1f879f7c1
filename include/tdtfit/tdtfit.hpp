#pragma once

// The whole API.

#include "tdtfit/compare.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/export.hpp"
#include "tdtfit/fit.hpp"
#include "tdtfit/inspect.hpp"
#include "tdtfit/law.hpp"
#include "tdtfit/objectives.hpp"
#include "tdtfit/run.hpp"
#include "tdtfit/simulate.hpp"
#include "tdtfit/study.hpp"
#include "tdtfit/suggest.hpp"
#include "tdtfit/validate.hpp"
#include "tdtfit/version.hpp"
