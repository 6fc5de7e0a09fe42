// Three Poisson models of areas by times or outcomes, under Lapwing's default priors. They are written from their
// definitions, in the eigenvectors of the graph, and share no density, determinant or constraint with the library.
// One program holds all three, since compiling takes longer than sampling.
functions {
  // Takes standard normals to an intrinsic field whose variances have geometric mean 1. The last eigenvalue is 0.
  matrix intrinsic_root(matrix vectors, vector values) {
    int free = rows(values) - 1;
    matrix[free + 1, free] root = diag_post_multiply(vectors[, 1:free], inv_sqrt(values[1:free]));
    return root / exp(0.5 * mean(log(rows_dot_self(root))));
  }

  // icar(id, scale=true) + rw1(t) + interaction(id, t, type=4). The last row and column of z drive the main effects.
  matrix type_four(matrix z, vector sds, matrix space, matrix time) {
    int n = rows(z);
    int m = cols(z);
    return rep_matrix(sds[1] * space * z[1:(n - 1), m], m) + rep_matrix(sds[2] * z[n, 1:(m - 1)] * time', n)
           + sds[3] * space * z[1:(n - 1), 1:(m - 1)] * time';
  }

  // leroux_ar1(id, t), in the eigenvectors, conditioned on a sum of zero. That binds only the constant one.
  matrix autoregression(matrix z, real alpha) {
    int n = rows(z);
    int m = cols(z);
    matrix[m, m] impulse = rep_matrix(0, m, m);
    matrix[n, m] series;
    row_vector[m] with_sum;
    for (shock in 1:m) {
      for (t in shock:m) impulse[shock, t] = alpha ^ (t - shock);
    }
    series = z * impulse;
    with_sum = rep_row_vector(1, m) * crossprod(impulse);
    series[n] = series[n] - with_sum * (sum(series[n]) / sum(with_sum));
    return series;
  }
}
data {
  int<lower=1, upper=3> kind;  // type IV, leroux_ar1, mleroux
  int n;
  int m;
  matrix[n, m] y;
  matrix[n, m] log_expected;
  matrix[n, n] space_vectors;  // of D - W, with the eigenvalues falling
  vector[n] space_values;
  matrix[m, m] time_vectors;  // likewise for a path
  vector[m] time_values;
}
transformed data {
  matrix[n, n - 1] space = intrinsic_root(space_vectors, space_values);
  matrix[m, m - 1] time = intrinsic_root(time_vectors, time_values);
}
parameters {
  vector[kind == 3 ? m : 1] intercept;
  vector<lower=0>[kind == 1 ? 3 : (kind == 2 ? 1 : m)] sds;
  vector<lower=0, upper=1>[kind == 1 ? 0 : (kind == 2 ? 2 : 1)] shares;  // rho, then alpha
  cholesky_factor_corr[kind == 3 ? m : 2] correlation_root;
  matrix[n, m] z;
}
transformed parameters {
  matrix[n, m] log_risk;
  if (kind == 1) {
    log_risk = intercept[1] + type_four(z, sds, space, time);
  } else {
    vector[n] scales = inv_sqrt(shares[1] * space_values + 1 - shares[1]);
    if (kind == 2) {
      log_risk = intercept[1] + sds[1] * space_vectors * diag_pre_multiply(scales, autoregression(z, shares[2]));
    } else {
      scales[n] = 0;  // each outcome's map sums to zero
      log_risk = rep_matrix(intercept', n)
                 + space_vectors * (diag_pre_multiply(scales, z) * diag_pre_multiply(sds, correlation_root)');
    }
  }
}
model {
  sds ~ exponential(-log(0.01));
  correlation_root ~ lkj_corr_cholesky(1);
  to_vector(z) ~ std_normal();
  target += sum(y .* log_risk - exp(log_risk + log_expected));
}
generated quantities {
  real correlation = correlation_root[2, 1];
}
