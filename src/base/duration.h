/* Lengths of time, as people read them. */
#ifndef SYNCHRO_BASE_DURATION_H
#define SYNCHRO_BASE_DURATION_H

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR, YEAR = 365 * DAY };

/* Such as "40 s", "3.5 hours" or "210 years". */
struct duration_text {
    char text[32];
};
struct duration_text duration_format(double seconds);

#endif
