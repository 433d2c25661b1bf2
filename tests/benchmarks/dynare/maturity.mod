// Long-term bank lending and the transfer of aggregate risk
// (Reiter and Zessner-Spitzenberg 2020), corrected equation system.
// The benchmark's baseline: the system of equations.py. Needs maturity_ss_core.m.
// All variables are in levels. Rates are quarterly fractions unless noted.

var Y K L I C CE Ctot w Rk q qo R          // real side
    B cl p dp X zF piF Rb dRb NF           // firms and loans
    D bl zB zR piB piR N F hf vn           // banks
    Z sigF psi                             // driving processes
    spread chargeoff lev walras;           // reporting only

varexo eZ eV;                              // independent N(0,1)

parameters beta betaE nu delta alpha iota xi deltaF deltaB psibar kappa
           sigFbar sigB gamma mu omega rhoZ sigma_z rhoV sigma_v rhoVZ
           rho_psi psi_pi eta
           rbar xiu fnbar piFbar;          // set by the steady state

beta = 0.99;     betaE = 0.985;   nu = 0.25;      delta = 0.025;
alpha = 0.3;     iota = 0.5;      xi = 0.001825;
eta = 4.3443498426;               // gives L = 0.3 at the baseline; then held fixed
deltaF = 0.3;    deltaB = 0.1;    sigFbar = 0.23; sigB = 0.0452;
psibar = 0.08;   kappa = 0.008;   gamma = 0.51;   mu = 0.05;   omega = 5;
rhoZ = 0.95;     sigma_z = 0.007; rhoV = 0.88;    sigma_v = 0.013;
rhoVZ = -0.1;
rbar = 0; xiu = 0; fnbar = 0; piFbar = 0;   // placeholders, overwritten below
rho_psi = 0;     psi_pi = 0;      // macroprudential: psibar .12, .92, .3

model;
#ik    = I/K(-1) - delta;
#adj   = (1-delta)/iota;
#lowF  = piF - sigF*normpdf(zF);              // E[(1+a) 1(firm defaults)]
#lowF1 = piF(+1) - sigF(+1)*normpdf(zF(+1));
#lowB  = Rb*piB - sigB*normpdf(zB);           // E[(Rb+a) 1(bank defaults)]
#RC    = (piR-piB)*kappa*Rb;
#gap   = F/N - fnbar;
#H     = F + 50*omega*N*gap^2;
#LamE  = betaE*CE/CE(+1);
#LamB  = beta*C/C(+1)*hf*vn(+1);
#m1    = normpdf(zR(+1))/sigB*kappa*Rb(+1)/gamma;

// households and technology
[name='E1']  1/C = xiu + beta*R/C(+1);
[name='E2']  w/C = eta*L^nu;
[name='E3']  Y = Z*K^alpha*L^(1-alpha);
[name='E4']  w = (1-alpha)*Y/L;
[name='E5']  Rk = alpha*Y/K;
[name='E6']  K = (1-delta)*K(-1) + I - adj*ik^2*K(-1);
[name='E7']  q*(1 - 2*adj*ik) = 1;
[name='E8']  qo = q*(1 - delta + adj*ik*(ik + 2*delta));

// firms
[name='E9']  cl = B/K;
[name='E10'] X = mu + rbar + (1-mu)*p;
[name='E11'] zF = (X*cl(-1)/qo - 1)/sigF;
[name='E12'] piF = normcdf(zF);
[name='E13'] Rb = (1-piF)*X + (1-deltaF)*qo*lowF/cl(-1);
[name='E14'] dRb = -deltaF*normpdf(zF)/sigF*X^2/qo - (1-deltaF)*qo*lowF/cl(-1)^2;
[name='E15'] NF = K(-1)*(qo*(1-lowF) - (1-piF)*X*cl(-1));
[name='E16'] CE = NF + p*B + (Rk-q)*K;
[name='E17'] p + cl*dp = LamE*X(+1)*(1-piF(+1));
[name='E18'] q + cl^2*dp = Rk + LamE*qo(+1)*(1-lowF1);

// banks
[name='E19'] bl = D/B;
[name='E20'] zB = (bl(-1) - (1-kappa)*Rb)/sigB;
[name='E21'] zR = (bl(-1) - (1-psi)*Rb)/(gamma*sigB);
[name='E22'] piB = normcdf(zB);
[name='E23'] piR = normcdf(zR);
[name='E24'] N = cl(-1)*K(-1)*(Rb - lowB - (1-piB)*bl(-1) - RC);
[name='E25'] p*B = N - H + D/R;
[name='E26'] hf = 1 + 100*omega*gap;
[name='E27'] vn*hf = 1 + 50*omega*gap*(gap + 2*fnbar);
[name='E28'] 1/R = LamB*(1 - piB(+1) + m1);
[name='E29'] p = LamB*(Rb(+1)*(1-piB(+1)) + sigB*normpdf(zB(+1))
                       - (piR(+1)-piB(+1))*kappa*Rb(+1) + m1*bl);
[name='E30'] dp = LamB*dRb(+1)*(1 - piB(+1) + (1-psi(+1))*m1
                                - (piR(+1)-piB(+1))*kappa);

// goods market
[name='E31'] Ctot = C + CE;
[name='E32'] Y = Ctot + I + deltaF*qo*lowF*K(-1) + deltaB*lowB*cl(-1)*K(-1);

// driving processes
[name='E33'] Z = 1 - rhoZ + rhoZ*Z(-1) + sigma_z*eZ;
[name='E34'] sigF = (1-rhoV)*sigFbar + rhoV*sigF(-1)
                    + sigma_v*(rhoVZ*eZ + sqrt(1-rhoVZ^2)*eV);
[name='E35'] psi = (1-rho_psi)*psibar + rho_psi*psi(-1) - psi_pi*(piF - piFbar);

// reporting (no feedback); spread and chargeoff in annualised percent
[name='E36'] spread = 400*(X(+1)/p - R);
[name='E37'] chargeoff = 400*(1 - Rb/X);
[name='E38'] lev = p/(p - bl/R);
// household budget residual: zero at every order by Walras' law
[name='E39'] walras = w*L + H + bl(-1)*cl(-1)*K(-1) - C - D/R
                      + cl(-1)*K(-1)*(RC + (1-deltaB)*lowB - piB*bl(-1));
end;

steady_state_model;
rbar = 1/beta - 1;
R = (1-xi)/beta;
Z = 1; sigF = sigFbar; psi = psibar; q = 1; qo = 1-delta; hf = 1; vn = 1;
[p, cl, bl] = maturity_ss_core(beta, betaE, R, rbar, mu, delta, deltaF, sigFbar, sigB, gamma, kappa, psibar);
X = mu + rbar + (1-mu)*p;
zF = (X*cl/qo - 1)/sigF;
piF = normcdf(zF);
lF = piF - sigF*normpdf(zF);
Rb = (1-piF)*X + (1-deltaF)*qo*lF/cl;
dRb = -deltaF*normpdf(zF)/sigF*X^2/qo - (1-deltaF)*qo*lF/cl^2;
zB = (bl - (1-kappa)*Rb)/sigB;
zR = (bl - (1-psi)*Rb)/(gamma*sigB);
piB = normcdf(zB);
piR = normcdf(zR);
lB = Rb*piB - sigB*normpdf(zB);
dp = (betaE*X*(1-piF) - p)/cl;
Rk = 1 + cl^2*dp - betaE*qo*(1-lF);
kl = (alpha/Rk)^(1/(1-alpha));             // K/L
w = (1-alpha)*kl^alpha;
nfk = qo*(1-lF) - (1-piF)*X*cl;            // NF/K
cek = nfk + p*cl + Rk - 1;                 // CE/K
ck = Rk/alpha - delta - deltaF*qo*lF - deltaB*lB*cl - cek;   // C/K
L = (w/(eta*ck*kl))^(1/(1+nu));
K = kl*L;
Y = K^alpha*L^(1-alpha);
I = delta*K;
B = cl*K;
D = bl*B;
NF = nfk*K;
CE = cek*K;
C = ck*K;
Ctot = C + CE;
N = B*(Rb - lB - (1-piB)*bl - (piR-piB)*kappa*Rb);
F = N + D/R - p*B;
spread = 400*(X/p - R);
chargeoff = 400*(1 - Rb/X);
lev = p/(p - bl/R);
walras = 0;
xiu = xi/C;
fnbar = F/N;
piFbar = piF;
end;

steady;

shocks;
var eZ = 1;
var eV = 1;
end;
check;
stoch_simul(order=3, pruning, irf=0, nomoments, nofunctions, nocorr, noprint);
