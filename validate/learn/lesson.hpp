#pragma once

#include <map>

#include "lapwing/posterior.hpp"
#include "validate/learn/law.hpp"
#include "validate/learn/share_prior.hpp"

namespace lapwing::validate {

/// What the data taught about one quantity.
struct Lesson {
  std::string name;
  Law prior;  ///< Nothing if it is improper or unknown.
  Law posterior;
  bool is_improper = false;
};

/// The lessons under one set of priors.
struct Course {
  std::string label;
  Posterior fit;
  std::vector<Lesson> lessons;
  std::vector<std::string> warnings;
};

/// By the name of each ψ that has one.
using SharePriors = std::map<std::string, SharePrior>;

/// Fits the model, and puts prior beside posterior for its free parameters and for ψ.
Course take_course(const std::string& label, const Model& model, const SharePriors& shares,
                   const LearnOptions& options);

/// The table "learn". The first course is under the user's own priors.
Table lessons_table(std::span<const Course> courses, double level);
/// The table "densities".
Table lesson_densities(std::span<const Course> courses);

}  // namespace lapwing::validate
