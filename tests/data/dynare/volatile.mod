// Shocks so large, and with a volatility so variable, that the third order matters.
var c k a v;
varexo e u;
parameters alpha beta delta gamma rho;
alpha = 0.3; beta = 0.95; delta = 0.3; gamma = 5; rho = 0.6;

model;
exp(-gamma*c) = beta*exp(-gamma*c(+1))*(alpha*exp(a(+1) + (alpha - 1)*k) + 1 - delta);
exp(c) + exp(k) = exp(a + alpha*k(-1)) + (1 - delta)*exp(k(-1));
a = rho*a(-1) + exp(v)*e;
v = 0.5*v(-1) + u;
end;

steady_state_model;
a = 0; v = 0;
k = log(alpha/(1/beta - 1 + delta))/(1 - alpha);
c = log(exp(alpha*k) - delta*exp(k));
end;

shocks; var e; stderr 0.1; var u; stderr 0.3; end;
stoch_simul(order=3, pruning, irf=0);
