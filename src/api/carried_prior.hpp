#pragma once

#include "tdtfit/study.hpp"

namespace tdtfit::api {

/// If the study's file names a run under [prior], fills in that run's posterior, and warns where it does not suit the
/// study. Throws InputError, with `file` in front, if the run has no posterior that can be trusted.
Study with_carried_prior(Study study, const std::filesystem::path& file);

}  // namespace tdtfit::api
