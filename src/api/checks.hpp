#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "tdtfit/run.hpp"
#include "tdtfit/study.hpp"

// What the API asks of its arguments. Each function throws an InputError that begins with the field at fault, as a
// program would write it: "study.tests[2].noise". `field` is that name for the argument itself.

namespace tdtfit::api {

void check(const Experiment& experiment, const std::string& field);
void check(const SolverOptions& options, const std::string& field);
void check(const Terms& terms, const std::string& field);
void check(const Study& study, const std::string& field = "study");
void check(const Run& run, const std::string& field = "run");
/// Only that the result is one of the run's study, which is all that showing it needs.
void check_result(const Run& run, const std::string& field = "run");

/// The experiment must have passed its own check.
void check_points(std::span<const LoadPoint> points, const Experiment& experiment, const std::string& field);

void check_positive(double value, const std::string& field);
void check_not_negative(double value, const std::string& field);
void check_count(long value, long least, long most, const std::string& field);
/// `of` ends the sentence "one for each".
void check_size(std::size_t size, const std::string& field, std::size_t wanted, std::string_view of);
/// Any number will do: a time that has passed stops the job at once.
void check_time_limit(std::optional<double> seconds, const std::string& field);

}  // namespace tdtfit::api
