// A small economy whose banks face a capital requirement. It is our own illustration: the
// values are round numbers for a quarter, and are fitted to nothing.
//
// Households work, own the banks and hold their deposits. Banks lend to firms, which spend the
// loans on capital. A bank keeps part of its earnings and cannot issue shares, and it pays a fine
// for straying from the required capital ratio, much as in Gerali, Neri, Sessa and Signoretti
// (2010). At times banks also charge too little, and credit booms. A requirement that rises with
// credit leans against such booms, but also against the lending that higher productivity warrants.
// Subsidies undo the markups on goods and loans at rest, so that only cycles cost welfare.

var y       (long_name='output')
    c       (long_name='consumption')
    h       (long_name='hours')
    loans   (long_name='loans')
    equity  (long_name='bank equity')
    ratio   (long_name='capital ratio')
    required (long_name='required capital ratio')
    spread  (long_name='loan spread')
    R       (long_name='gross deposit rate')
    inflation (long_name='gross inflation')
    cost    (long_name='real marginal cost')
    a       (long_name='log productivity')
    boom    (long_name='underpricing of loans')
    welfare (long_name='welfare');

varexo e_a (long_name='productivity shock')
       e_boom (long_name='credit boom');

parameters beta (long_name='discount factor')
    alpha (long_name='capital share')
    delta (long_name='depreciation rate')
    epsilon (long_name='elasticity of demand')
    stickiness (long_name='cost of changing prices')
    kappa (long_name='fine for missing the requirement')
    margin (long_name='loan spread at rest')
    requirement (long_name='capital requirement')
    phi_credit (long_name='buffer response to credit')
    phi_pi (long_name='rate response to inflation')
    rho (long_name='persistence of the shocks')
    payout (long_name='share of equity paid out')
    chi (long_name='weight of hours');

beta = 0.99;
alpha = 0.33;
delta = 0.025;
epsilon = 6;
stickiness = 60;
kappa = 10;
margin = 0.005;
requirement = 0.10;
phi_credit = 0;
phi_pi = 1.5;
rho = 0.9;

// Banks pay out just enough to rest at the requirement. This follows the values that are swept.
payout = 1 - 1/(1/beta + margin/requirement);

model;
#discount = beta*c/c(+1);

[name='deposits']      1 = discount*R/inflation(+1);
[name='labour']        chi*h*c = cost*(1 - alpha)*y/h;
[name='production']    y = exp(a)*loans(-1)^alpha*h^(1 - alpha);
[name='loan demand']   1 = discount*(cost(+1)*alpha*y(+1)/loans + 1 - delta - spread + margin);
[name='prices']        stickiness*(inflation - 1)*inflation = epsilon*(cost - 1)
                           + discount*stickiness*(inflation(+1) - 1)*inflation(+1)*y(+1)/y;

[name='capital ratio'] ratio = equity/loans;
[name='loan supply']   spread = margin - boom - kappa*(ratio - required)*ratio^2;
[name='bank equity']   equity = (1 - payout)
                           *(R(-1)/inflation*equity(-1) + spread(-1)*loans(-1));

[name='requirement']   required = requirement + phi_credit*log(loans/STEADY_STATE(loans));
[name='interest rate'] R = inflation^phi_pi/beta;

[name='goods']         y = c + loans - (1 - delta)*loans(-1) + stickiness/2*(inflation - 1)^2*y;
[name='productivity']  a = rho*a(-1) + e_a;
[name='booms']         boom = rho*boom(-1) + e_boom;
[name='welfare']       welfare = log(c) - chi*h^2/2 + beta*welfare(+1);
end;

steady_state_model;
a = 0;
boom = 0;
inflation = 1;
R = 1/beta;
h = 1;
cost = 1;
ratio = requirement;
required = requirement;
spread = margin;
loans = (alpha/(R - 1 + delta))^(1/(1 - alpha));
equity = ratio*loans;
y = loans^alpha;
c = y - delta*loans;
chi = (1 - alpha)*y/c;  // so that hours are one
welfare = (log(c) - chi/2)/(1 - beta);
end;

shocks;
var e_a; stderr 0.007;
var e_boom; stderr 0.001;
end;

stoch_simul(order=2, irf=24) y loans spread ratio;
