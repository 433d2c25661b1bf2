// Growth that Dynare takes out, in logs, with a steady state that recalibrates a parameter.
parameters beta alpha delta gbar rho psi hours;
var g h;
trend_var(growth_factor=g) X;
var(deflator=X) c k y;
varexo e;

beta = 0.99; alpha = 0.36; delta = 0.02; gbar = 1.005; rho = 0.4; hours = 1/3;

model;
1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
psi*c/(1 - h) = (1 - alpha)*y/h;
y = k(-1)^alpha*(X*h)^(1 - alpha);
k = (1 - delta)*k(-1) + y - c;
log(g/gbar) = rho*log(g(-1)/gbar) + e;
end;

steady_state_model;
g = gbar;
h = hours;
k = g*h*(alpha/(g/beta - 1 + delta))^(1/(1 - alpha));
y = (k/g)^alpha*h^(1 - alpha);
c = y + (1 - delta)*k/g - k;
psi = (1 - alpha)*y/h*(1 - h)/c;
end;

shocks; var e; stderr 0.01; end;
stoch_simul(order=1, loglinear, irf=12);
