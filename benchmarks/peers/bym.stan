// BYM and BYM2 on a connected map: non-centred, vectorised, with a soft sum to zero (Morris et al. 2019).
data {
  int n;
  int pairs;
  int first[pairs];
  int second[pairs];
  int observed[n];
  vector[n] log_expected;
  int is_bym2;
  real scaling;  // the geometric mean of the ICAR variances
}
parameters {
  real intercept;
  vector[2] theta;
  vector[n] spatial;
  vector[n] iid;
}
transformed parameters {
  vector[n] log_risk;
  {
    real spatial_sd = is_bym2 ? exp(theta[1]) * sqrt(inv_logit(theta[2]) / scaling) : exp(-theta[1] / 2);
    real iid_sd = is_bym2 ? exp(theta[1]) * sqrt(inv_logit(-theta[2])) : exp(-theta[2] / 2);
    log_risk = intercept + spatial_sd * spatial + iid_sd * iid;
  }
}
model {
  if (is_bym2) {
    target += log(0.01) * exp(theta[1]) + theta[1] + log_inv_logit(theta[2]) + log_inv_logit(-theta[2]);
  } else {
    target += theta[1] - 0.5 * exp(theta[1]) + theta[2] - 0.01 * exp(theta[2]);
  }
  target += -0.5 * dot_self(spatial[first] - spatial[second]);
  // The intercept takes up what is left of the level, so a loose constraint changes no risk and keeps steps long.
  sum(spatial) ~ normal(0, 0.3 * sqrt(n));
  iid ~ std_normal();
  observed ~ poisson_log(log_expected + log_risk);
}
