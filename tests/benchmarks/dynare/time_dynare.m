% Times Dynare on maturity.mod. Reads shocks.mat, and writes the CPU times and the path to result.mat.
dynare maturity.mod nolog
load shocks.mat shocks
options_.threads.kronecker.sparse_hessian_times_B_kronecker_C = 1;
[dr, info] = resol(0, M_, options_, oo_);
assert(info(1) == 0);
without_pruning = options_;
without_pruning.pruning = false;
jobs = {'solution', 10, @() resol(0, M_, options_, oo_);
        'unpruned',  3, @() simult_(M_, without_pruning, dr.ys, dr, shocks, 3);
        'pruned',    1, @() simult_(M_, options_, dr.ys, dr, shocks, 3)};
result = struct('version', dynare_version(), 'blas', version('-blas'));
result.symbols = M_.endo_names;
for job = 1:rows(jobs)
    least = Inf;
    for repeat = 1:jobs{job, 2}
        start = cputime;
        answer = jobs{job, 3}();
        least = min(least, cputime - start);
    end
    result.(jobs{job, 1}) = least;
end
result.path = answer(:, 2:end)';
save('-v6', 'result.mat', '-struct', 'result');
