#include "base/duration.h"

#include "base/util.h"

#include <stdio.h>

struct duration_text duration_format(double seconds) {
    static const struct {
        double seconds;
        const char *name;
    } units[] = {{YEAR, "years"}, {DAY, "days"}, {HOUR, "hours"}, {MINUTE, "min"}};
    struct duration_text duration;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        double amount = seconds / units[i].seconds;
        if (amount >= 1.5) {
            int decimals = amount < 10;
            snprintf(duration.text, sizeof duration.text, "%.*f %s", decimals, amount,
                     units[i].name);
            return duration;
        }
    }
    snprintf(duration.text, sizeof duration.text, "%.0f s", seconds);
    return duration;
}
