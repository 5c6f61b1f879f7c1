% The paper's DAE at n = 1000 on ode15i with an analytic sparse Jacobian, standing in for the paper's MATLAB.
%
%     octave-cli octave_peer.m ../reference/bar.csv
%
% Prints the seconds and the error of the quickest set-up that is within 2e-5 of the peak torque.
% Time is the surface strain, x = r/R, and y = [tau_Y; rho; chi; beta].
1;

function bar = paper_bar()
  n = 1000;
  bar = struct("n", n, "x", (1:n)' / n, "barrier", 28911 / 298, "s", 0.0156, "chi0", 0.243, "K_rho", 49.2, "K", 379,
               "k0", 4.31e-7, "k1", 1.79e8, "rho_i", 6e-5, "chi_i", 0.178, "burgers", 0.255e-9 / 6.35e-3,
               "strain_per_degree", pi / 180 * 6.35 / 17.6, "torque_scale", 2 * pi * 48e9 * 6.35e-3 ^ 3);
  bar.attempts = 1e12 / (0.25 * bar.strain_per_degree);
  outer = spdiags(ones(n, 1), 1, n, n);
  outer(n, n) = 1 - 1 / n;
  slope = n * (outer - speye(n));
  over_x = diagonal(1 ./ bar.x);
  bar.curl = slope + over_x;
  bar.bend = n ^ 2 * (outer - 2 * speye(n) + spdiags(ones(n, 1), -1, n, n)) + over_x * (slope - over_x);
  bar.mass = diagonal([ones(3 * n, 1); zeros(n, 1)]);
end

function matrix = diagonal(values)
  matrix = sparse(1:numel(values), 1:numel(values), values);
end

function p = terms(bar, y)
  y = reshape(y, bar.n, 4);
  p = struct("tau", y(:, 1), "rho", abs(y(:, 2)), "chi", y(:, 3), "beta", y(:, 4));
  p.root = sqrt(p.rho);
  p.u = p.tau ./ (bar.s * p.root);
  lowering = exp(-p.u);
  p.up = min(bar.barrier * lowering, 300);
  p.down = min(bar.barrier ./ lowering, 300);
  p.forward = bar.attempts * p.root .* exp(-p.up);
  p.backward = bar.attempts * p.root .* exp(-p.down);
  p.q = p.forward - p.backward;
  p.log_ratio = log(bar.attempts * p.root ./ bar.x);
  p.nu = log(bar.barrier ./ p.log_ratio);
  p.crowding = p.rho .* exp(1 ./ p.chi);
  p.g = bar.curl * p.beta;
  p.xi = bar.burgers * abs(p.g);
  p.c = bar.burgers ^ 2 / (4 * pi) * (bar.k1 - (p.xi + 2 * bar.k0) ./ (bar.k0 + p.xi) .^ 2);
end

function f = residual(bar, t, y, y_dot)
  p = terms(bar, y);
  work = p.tau .* p.q;
  f = bar.mass * y_dot - [bar.x - p.q; bar.K_rho * work .* (1 - p.crowding) ./ p.nu .^ 2;
                          bar.K * work .* (1 - p.chi / bar.chi0);
                          t * bar.x - p.beta + p.c .* (bar.bend * p.beta) - p.tau];
end

function [by_y, by_y_dot] = jacobian(bar, y)
  p = terms(bar, y);
  q_u = p.forward .* p.up + p.backward .* p.down;
  q_tau = q_u ./ (bar.s * p.root);
  q_rho = (p.q - p.u .* q_u) ./ (2 * p.rho);
  work = p.tau .* p.q;
  work_tau = p.q + p.tau .* q_tau;
  storage = bar.K_rho ./ p.nu .^ 2;
  recovery = storage .* work .* p.crowding;
  storage .*= 1 - p.crowding;
  heating = bar.K * (1 - p.chi / bar.chi0);
  c_g = sign(p.g) * bar.burgers ^ 3 / (4 * pi) .* (p.xi + 3 * bar.k0) ./ (bar.k0 + p.xi) .^ 3;
  rho_rho = recovery ./ p.rho - storage .* (p.tau .* q_rho + work ./ (p.nu .* p.log_ratio .* p.rho));
  beta_beta = speye(bar.n) - diagonal(p.c) * bar.bend - diagonal(c_g .* (bar.bend * p.beta)) * bar.curl;
  none = sparse(bar.n, bar.n);
  by_y = [diagonal(q_tau), diagonal(q_rho), none, none;
          diagonal(-storage .* work_tau), diagonal(rho_rho), diagonal(-recovery ./ p.chi .^ 2), none;
          diagonal(-heating .* work_tau), diagonal(-heating .* p.tau .* q_rho), diagonal(bar.K * work / bar.chi0), none;
          speye(bar.n), none, none, beta_beta];
  by_y_dot = bar.mass;
end

function torque = solve(bar, degrees, tolerance)
  taylor = bar.s * sqrt(bar.rho_i);
  nothing = zeros(bar.n, 1);
  absolute = tolerance * [taylor ./ bar.x; bar.rho_i ./ bar.x; nothing + 1e-3; taylor ./ bar.x];
  options = odeset("RelTol", tolerance, "AbsTol", absolute, "InitialStep", 0.01 * taylor, "MaxStep", 1,
                   "Jacobian", @(t, y, y_dot) jacobian(bar, y));
  strain = degrees * bar.strain_per_degree;
  [~, y] = ode15i(@(t, y, y_dot) residual(bar, t, y, y_dot), [0; strain],
                  [nothing; nothing + bar.rho_i; nothing + bar.chi_i; nothing], [bar.x; nothing; nothing; nothing], options);
  weights = bar.x .^ 2 / bar.n;
  weights(end) /= 2;
  torque = bar.torque_scale * (strain * bar.x' - y(2:end, 3 * bar.n + 1:end)) * weights;
end

crash_dumps_octave_core(false);
bar = paper_bar();
reference = dlmread(argv(){end}, ",", 1, 0);
best = [Inf, Inf];
for tolerance = [1e-4, 5e-5, 3e-5, 2e-5, 1e-5, 5e-6, 3e-6]
  try
    miss = max(abs(solve(bar, reference(:, 2), tolerance) - reference(:, 4))) / max(reference(:, 4));
    if miss <= 2e-5
      start = cputime();
      solve(bar, (1:200)' / 200 * 73.35, tolerance);
      best = sortrows([best; cputime() - start, miss])(1, :);
    end
  catch failure
    fprintf(stderr, "tolerance %g: %s\n", tolerance, failure.message);
  end
end
printf("%g %g\n", best);
