#include "base/quantity.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

double quantity_scan(const char *text, char **end) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return strtod(text, end);
    double value = strtod_l(text, end, plain);
    freelocale(plain);
    return value;
}

bool quantity_whole(const char *text, uint64_t least, uint64_t most, uint64_t *value) {
    if (!isdigit((unsigned char)*text))
        return false;
    char *end = NULL;
    errno = 0;
    uint64_t parsed = strtoull(text, &end, 10);
    if (errno || *end || parsed < least || parsed > most)
        return false;
    *value = parsed;
    return true;
}

bool quantity_real(const char *text, double *value) {
    char *end = NULL;
    *value = quantity_scan(text, &end);
    return end != text && !*end && isfinite(*value);
}

bool quantity_bytes(const char *text, size_t *bytes) {
    static const char units[] = "KMGT";
    char *end = NULL;
    double value = quantity_scan(text, &end);
    if (end == text)
        return false;
    end += *end == ' ';
    const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    if (unit) {
        value = ldexp(value, 10 * (int)(unit - units + 1));
        end += end[1] == 'i' ? 2 : 1;
    }
    if ((*end && strcasecmp(end, "B") != 0) || !(value >= 1 && value < (double)(SIZE_MAX / 2)))
        return false;
    *bytes = (size_t)value;
    return true;
}

struct quantity_text quantity_format(double value) {
    struct quantity_text number;
    for (int digits = FLT_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtod(number.text, NULL) == value)
            break;
    }
    return number;
}
