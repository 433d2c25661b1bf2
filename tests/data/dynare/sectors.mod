// A linear model with a unit root in prices, put together by macros from three files.
@#define sectors = ["goods", "services"]
@#ifndef smoothing
  @#define smoothing = 0
@#endif

var x pi i p u
@#for s in sectors
    pi_@{s}
@#endfor
;
varexo e_u e_i;
parameters beta phi_pi phi_x rho kappa
@#for s in sectors
    kappa_@{s}
@#endfor
;

load slopes.txt;
beta = 0.99; phi_pi = 1.5; phi_x = 0; rho = 0.5;
@#for n in 1:length(sectors)
kappa_@{sectors[n]} = slopes(@{n});
@#endfor
kappa = (kappa_goods + kappa_services)/2;
average = mean([slopes(1), slopes(2)]);
set_param_value('rho', 0.8);
options_.noprint = 1;

model(linear);
x = x(+1) - (i - pi(+1));
@#include "pricing.inc"
@#if smoothing
i = 0.7*i(-1) + 0.3*(phi_pi*pi + phi_x*x) + e_i;
@#else
i = phi_pi*pi + phi_x*x + e_i;
@#endif
p = p(-1) + pi;
u = rho*u(-1) + kappa*e_u;
end;

shocks;
var e_u = 1;
var e_i; stderr 2.5*average;
end;

stoch_simul(order=1, irf=12, hp_filter=1600) x pi;
