@#for s in sectors
pi_@{s} = beta*pi_@{s}(+1) + kappa_@{s}*x + u;
@#endfor
pi = (pi_goods + pi_services)/2;
