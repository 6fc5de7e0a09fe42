#pragma once

#include "arguments.hpp"
#include "lapwing/model.hpp"
#include "lapwing/options.hpp"

// Options have the names of the command line's, with underscores.
namespace lapwing::bridge {

/// Reads a data frame, or the file of that name.
Table data_from(Arguments& arguments, std::string_view name);
ModelOptions model_options_from(Arguments& arguments);
/// Reads `formula`, `data`, the neighbours and the model's options. The rows of `newdata`, if given, come first.
/// `usual_id` is the column of areas if the formula has no spatial term; if it is empty too, polygons go unread.
Model model_from(Arguments& arguments, const std::string& usual_id = {});
McmcOptions mcmc_options_from(Arguments& arguments);
/// Leaves unread the options of other methods than the one that will fit this model.
FitOptions fit_options_from(Arguments& arguments, const Model& model, const Monitor& monitor);

}  // namespace lapwing::bridge
