/* What `synchro devices` reports: the CPUs, the devices and their self-tests. */
#ifndef SYNCHRO_API_FINDINGS_H
#define SYNCHRO_API_FINDINGS_H

#include "base/topology.h"
#include "device/selftest.h"
#include "device/survey.h"

struct findings {
    struct topology_summary topology;
    struct survey *survey;
    bool tested[SURVEY_MOST_DEVICES];
    struct selftest_report tests[SURVEY_MOST_DEVICES];
};

/* `backend` and `selection` are as the options "backend" and "device"; each may be NULL. */
struct findings *findings_new(const char *backend, const char *selection, synchro_error *error);
void findings_free(struct findings *findings);
/* To be released with free(); NULL if memory runs out. */
char *findings_json(const struct findings *findings, synchro_error *error);

enum { PCI_TEXT = 48 };

const char *findings_pci(const struct pci_address *pci, char text[PCI_TEXT]);
const char *findings_kind(const struct device_info *info);
const char *findings_shape(const struct device_info *info);

#endif
