% The CPU time a point of a loop over each of given.parameters, with the best steady-state solver.
options_.threads.kronecker.sparse_hessian_times_B_kronecker_C = 1;
calibration = M_.params;
at_rest = oo_;
solvers = options_.solve_algo;
if ~options_.steadystate_flag && ~options_.linear, solvers = [1, 2, 4, 9, 3, 0]; end
names = cellstr(given.parameters);
for j = 1:numel(names)
    result.seconds(j) = Inf;
    for solver = solvers
        options_.solve_algo = solver;
        times = [];
        for value = given.values(j, :)
            M_.params = calibration;
            oo_ = at_rest;
            start = cputime;
            try
                set_param_value(names{j}, value);
                [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, {});
            catch
                info = 1;
            end
            times(end + 1) = cputime - start;
            slow = numel(times) > 1 && min(times) > 1.3 * result.seconds(j);
            if info(1) || slow || (numel(times) > 2 && sum(times) > 0.3), break; end
        end
        if ~info(1) && median(times(2:end)) < result.seconds(j)  % the first point reads the code
            result.seconds(j) = median(times(2:end));
            best = solver;
        end
    end
    % Untimed, and more exact than by default: the moments at the first value.
    [result.mean(:, j), result.std(:, j)] = deal(NaN(M_.orig_endo_nbr, 1));
    if options_.order < 3 && result.seconds(j) < Inf
        exact = options_;
        [exact.solve_algo, exact.solve_tolf, exact.dynatol.f] = deal(best, 1e-10, 1e-10);
        set_param_value(names{j}, given.values(j, 1));
        [info, oo_] = stoch_simul(M_, exact, at_rest, {});
        if ~info(1), [result.mean(:, j), result.std(:, j)] = deal(oo_.mean, sqrt(diag(oo_.var))); end
    end
end
result.blas = version('-blas');
