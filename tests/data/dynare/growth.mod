// A numerical steady state, and every kind of date, shock and function.
var C $C$ (long_name='consumption') K Y A G q risk news Welfare unused;
varexo eA eG eN idle;
parameters beta delta alpha sigma rho habit half_life gbar size;
predetermined_variables K;

annual = 0.04;
beta = 1/(1 + annual/4);
delta = 0.025; alpha = 0.3; sigma = 2; habit = 0.3; gbar = 0.2;
half_life = 6;
rho = 0.5^(1/half_life);
size = 0.01;
close all;

model;
#lambda = (C - habit*C(-1))^(-sigma);
#lambda1 = (C(+1) - habit*C)^(-sigma);
[name='Euler'] lambda = beta*lambda1*(alpha*Y(+1)/K(+1) + 1 - delta);
Y = A*K^(alpha + 0.01*log(A));
K(+1) = (1 - delta)*K + Y - C - G;
log(A) = rho*log(A(-1)) - 0.1*log(A(-3)) + eA + 0.5*eN(-2);
G = gbar*STEADY_STATE(Y)*exp(eG)*(G(-1)/STEADY_STATE(G))^0.5;
q = beta^3*(C(+3)/C)^(-sigma)*exp(eA(+1)) + 0.1*Y(+2)*A(+1);
risk = normcdf(-2 - 5*log(A)) + 0.1*erf(q - 1) + normpdf(log(Y), 1, 2) + max(Y, 0) + abs(-G);
news = EXPECTATION(-1)(Y) + sqrt(K)*eN;
Welfare = (C - habit*C(-1))^(1 - sigma)/(1 - sigma) + beta(-1)*Welfare(+1);
end;

initval;
K = 20; Y = 2.5; C = 1.4; G = 0.5; A = 1; q = 1; Welfare = -100;
end;
steady(tolf=1e-13);

shocks;
var eA; stderr size;
var eG = (2*size)^2;
var eN; stderr 0.005;
corr eA, eG = 0.3;
var eG, eN = -0.00002;
end;

stoch_simul(order=2, irf=12, nograph);
stoch_simul(order=1, partial_information);
