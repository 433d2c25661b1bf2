var y; varexo e; parameters rho half;
rho = 0.9; half = rho / 2;
model(linear); y = half * y(-1) + e; end;
shocks; var e; stderr 0.01; end;
stoch_simul(order = 1, irf = 4);
