/* Numbers as people type them. No result depends on the locale. */
#ifndef SYNCHRO_BASE_QUANTITY_H
#define SYNCHRO_BASE_QUANTITY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* strtod in the C locale. */
double quantity_scan(const char *text, char **end);

/* These take the whole text, or return false. */
bool quantity_whole(const char *text, uint64_t least, uint64_t most, uint64_t *value);
bool quantity_real(const char *text, double *value);
/* "4096", "512M", "1.5G", "2GiB": units are powers of 1024. */
bool quantity_bytes(const char *text, size_t *bytes);

/* With enough digits to be read back as the same number. */
struct quantity_text {
    char text[32];
};
struct quantity_text quantity_format(double value);

#endif
