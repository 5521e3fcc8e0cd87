#ifndef ADTPF_RISK_COMPILE_H
#define ADTPF_RISK_COMPILE_H

#include "risk/plan.h"

/* Completes the plan exactly. False, with the plan as it was, if that takes too much room, or the
 * time comes. */
bool compile_plan(Plan *, const Events *, double until);

#endif
