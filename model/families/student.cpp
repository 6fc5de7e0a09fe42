#include "model/families/registry.hpp"

namespace lapwing::model {
namespace {

/// Student's t about η. Its scale is as the Gaussian's sd is, and its last hyperparameter is its degrees of freedom.
class Student : public ContinuousDistribution {
 public:
  explicit Student(const FamilyContext& context)
      : is_known_(context.has_known_sd), typical_(1 / std::sqrt(context.precision)) {}

  Response response() const override { return Response::identity; }
  bool is_log_concave() const override { return false; }
  /// Its density has poles at ±i √df scales, where the logistic function, which bends over 1, has them at ±iπ.
  double bend_length(View parameters) const override {
    return typical_ * noise(parameters) * std::sqrt(df(parameters)) / 2;
  }

  double log_constant(double, const Given& given) const override {
    return student_log_density(0, df(given.parameters)) - std::log(scale(given));
  }
  double mean(double eta, const Given&) const override { return eta; }
  double variance(double, const Given& given) const override {
    const double freedom = df(given.parameters);
    return freedom > 2 ? square(scale(given)) * freedom / (freedom - 2) : not_a_number;
  }
  double guess(double y, const Given&) const override { return y; }
  double saturated(double y, const Given& given) const override { return log_constant(y, given); }
  double draw(double eta, const Given& given, Random& random) const override {
    return eta + scale(given) * draw_student(df(given.parameters), random);
  }

 private:
  virtual double noise(View parameters) const { return is_known_ ? 1 : parameters[0]; }
  virtual double df(View parameters) const { return parameters.back(); }
  double scale(const Given& given) const { return noise(given.parameters) / std::sqrt(given.value(0)); }

  void expand(View y, View eta, const Given& given, Outputs out) const override {
    kernels().student(y, eta, given.column(0, y.size()), noise(given.parameters), df(given.parameters), out);
  }
  double tail(double y, double eta, const Given& given, bool upper) const override {
    return student_cdf((upper ? eta - y : y - eta) / scale(given), df(given.parameters));
  }

  bool is_known_;
  double typical_;
};

class StudentFactor final : public Student {
 public:
  StudentFactor(double df, double scale) : Student({}), df_(df), scale_(scale) {}

  Support support() const override { return Support::none; }
  Restraint restraint(double, double, const Given&) const override { return {}; }

 private:
  double noise(View) const override { return scale_; }
  double df(View) const override { return df_; }

  double df_;
  double scale_;
};

}  // namespace

double draw_student(double df, Random& random) {
  const double normal = random.normal();
  return normal / std::sqrt(2 * random.gamma(df / 2) / df);
}

SharedDistribution student_prior(double df, double scale) { return std::make_shared<StudentFactor>(df, scale); }

FamilyEntry student_family(const FamilyContext& context) {
  FamilyEntry entry{std::make_shared<Student>(context), noise_parameters(context)};
  // The prior of Juárez and Steel (2010).
  entry.parameters.push_back({.name = "student.df", .low = 1, .default_prior = "gamma(2, 0.1)", .start = 10});
  return entry;
}

}  // namespace lapwing::model
