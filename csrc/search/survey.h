/* Good points and floors along the whole front, for a search that will take long. */
#ifndef ADTPF_SURVEY_H
#define ADTPF_SURVEY_H

#include "search/board.h"

typedef struct Survey Survey;

/* NULL if it does not apply. */
Survey *survey_open(Problem *);
/* Looks at a few more thresholds, side by side. Returns the ticks that it took, or 0 when none is
 * left that is worth a look. */
uint64_t survey_wave(Survey *);

#endif
