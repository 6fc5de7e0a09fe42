// Binomial counts over a dense Gaussian process, with Matérn's correlation of smoothness 1 and PC priors.
data {
  int n;         // locations, of which the first are observed
  int observed;
  int p;
  matrix[n, n] distances;
  matrix[n, p] covariates;  // centred
  vector[p] centres;
  vector[p] slope_sds;
  int trials[observed];
  int successes[observed];
  real range_rate;
  real sd_rate;
}
parameters {
  real level;
  vector[p] slopes;
  real<lower=0> field_sd;
  real<lower=0> field_range;
  vector[n] predictor;
}
model {
  matrix[n, n] correlations = diag_matrix(rep_vector(1, n));
  real decay = sqrt(8) / field_range;
  for (i in 2:n) {
    for (j in 1:(i - 1)) {
      real scaled = decay * distances[i, j];
      correlations[i, j] = scaled > 50 ? 0 : scaled * modified_bessel_second_kind(1, scaled);
      correlations[j, i] = correlations[i, j];
    }
  }
  slopes ~ normal(0, slope_sds);
  field_sd ~ exponential(sd_rate);
  field_range ~ inv_gamma(1, range_rate);
  predictor ~ multi_normal_cholesky(level + covariates * slopes, field_sd * cholesky_decompose(correlations));
  successes ~ binomial_logit(trials, predictor[1:observed]);
}
generated quantities {
  real intercept = level - dot_product(centres, slopes);
}
