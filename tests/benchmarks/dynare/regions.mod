// Regions that share their risks, as many as one likes: a large model with a numerical steady state.
@#ifndef regions
  @#define regions = 12
@#endif

var lambda welfare
@#for r in 1:regions
    c@{r} k@{r} i@{r} q@{r} y@{r} a@{r}
@#endfor
;
varexo
@#for r in 1:regions
    e@{r}
@#endfor
;
parameters alpha beta delta phi habit rho;
alpha = 0.3; beta = 0.99; delta = 0.025; phi = 2; habit = 0.5; rho = 0.9;

model;
@#for r in 1:regions
1/(c@{r} - habit*c@{r}(-1)) = lambda;
y@{r} = (1 + @{r}/100)*exp(a@{r})*k@{r}(-1)^alpha;
k@{r} = (1 - delta)*k@{r}(-1) + i@{r} - phi/2*(i@{r}/k@{r}(-1) - delta)^2*k@{r}(-1);
q@{r}*(1 - phi*(i@{r}/k@{r}(-1) - delta)) = 1;
q@{r}*lambda = beta*lambda(+1)*(alpha*y@{r}(+1)/k@{r} + (1 - delta)*q@{r}(+1));
a@{r} = rho*a@{r}(-1) + e@{r};
@#endfor
0 =
@#for r in 1:regions
    + y@{r} - c@{r} - i@{r}
@#endfor
;
welfare = -log(lambda) + beta*welfare(+1);
end;

initval;
lambda = 1; welfare = 0;
@#for r in 1:regions
c@{r} = 2; k@{r} = 22; i@{r} = 0.55; q@{r} = 1; y@{r} = 2.55;
@#endfor
end;
steady;

shocks;
@#for r in 1:regions
var e@{r}; stderr 0.01;
@#endfor
end;
stoch_simul(order=2, irf=0);
