#include "formula/evaluate.hpp"
#include "model/responses.hpp"

namespace lapwing::model {
namespace {

/// 1 for an event, and 0 for censoring. As in R, a status of 1s and 2s has 2 for the event.
Vector events_of(const Expression& status, const Table& data, std::vector<std::string>& notes) {
  Vector events = known_numbers(status, data);
  const bool from_one = contains(events, 2.0) && !contains(events, 0.0);
  if (from_one)
    notes.push_back(fmt::format("`{}` is taken to be 2 for an event, and 1 if censored", source_of(status)));
  for (std::size_t row = 0; row < events.size(); ++row) {
    const double event = events[row] - (from_one ? 1 : 0);
    if (event != 0 && event != 1 && !std::isnan(event)) {
      throw InputError(
          fmt::format("{0}: `{1}` is {2}, but must be 1 for an event or 0 if censored; for one cause of several, write "
                      "`{1} == {2}`",
                      data.where(row), source_of(status), number_text(events[row])));
    }
    events[row] = event;
  }
  return events;
}

}  // namespace

SurvCall surv_call(const Expression& response) {
  if (!response.is_call("Surv")) {
    throw InputError(
        fmt::format("a survival model needs the response `Surv(time, event)`, and not `{}`", source_of(response)));
  }
  const auto arguments = match_arguments(response, {"time", "time2", "event"}, 1);
  if (arguments[1] != nullptr && arguments[2] != nullptr) return {arguments[0], arguments[1], arguments[2]};
  return {nullptr, arguments[0], arguments[1] != nullptr ? arguments[1] : arguments[2]};
}

void read_times_at_risk(const Expression& response, const Table& data, const ModelOptions& options, Responses& found) {
  const SurvCall call = surv_call(response);
  const auto column = [&](const Expression* expression, double otherwise) {
    const bool is_absent = expression == nullptr || (options.prior_only && !has_columns(*expression, data));
    return is_absent ? Vector(data.rows(), otherwise) : known_numbers(*expression, data);
  };
  const Expression rates{Expression::Kind::name, options.expected_hazard};
  const Vector entries = column(call.entry, 0);
  const Vector exits = column(call.exit, not_a_number);
  const Vector expected = column(rates.word.empty() ? nullptr : &rates, 0);
  const bool has_events = call.event != nullptr && (!options.prior_only || has_columns(*call.event, data));
  found.low = has_events ? events_of(*call.event, data, found.notes) : Vector(data.rows(), 1);

  for (std::size_t row = 0; row < data.rows(); ++row) {
    const auto refuse = [&](const Expression& expression, double value, const std::string& rest) {
      throw InputError(
          fmt::format("{}: `{}` is {}, {}", data.where(row), source_of(expression), number_text(value), rest));
    };
    if (exits[row] <= 0) {
      refuse(*call.exit, exits[row],
             "but a time must be positive; correct it, or give an event on the first day half a day");
    }
    if (entries[row] < 0) refuse(*call.entry, entries[row], "but an entry cannot be negative; correct it");
    if (exits[row] <= entries[row]) {
      refuse(
          *call.exit, exits[row],
          fmt::format("which is not after the entry at {}; correct it, or remove the row", number_text(entries[row])));
    }
    if (expected[row] < 0) refuse(rates, expected[row], "but a hazard cannot be negative; correct it");
    if (std::isnan(entries[row] + exits[row])) found.low[row] = not_a_number;
  }
  found.high = found.low;
  found.known = {exits, entries, expected};
  for (Vector& values : found.known) values = mapped(values, [](double value) { return std::log(value); });
}

}  // namespace lapwing::model
