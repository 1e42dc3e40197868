#include "device/survey.h"

#include "base/error.h"
#include "base/util.h"
#include "device/library.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* In order of preference for a card that both can see. */
static const struct {
    const char *name, *needs;
    const struct driver *driver;
} backends[SURVEY_DRIVERS] = {
    {
        .name = "cuda",
        .needs = "the CUDA toolkit",
#ifdef SYNCHRO_WITH_CUDA
        .driver = &cuda_driver,
#endif
    },
    {
        .name = "opencl",
        .needs = "the OpenCL headers",
#ifdef SYNCHRO_WITH_OPENCL
        .driver = &opencl_driver,
#endif
    },
};

static bool is_auto(const char *backend) {
    return strcmp(backend, "auto") == 0;
}

synchro_code survey_check_request(const char *backend, const char *selection,
                                  synchro_error *error) {
    if (strcmp(backend, "cpu") == 0 && selection)
        return fail(error, SYNCHRO_ERROR_USAGE, "the cpu back end has no device to pick");
    static const char *const names[] = {"auto", "cpu", "opencl", "cuda"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(backend, names[i]) == 0)
            return SYNCHRO_OK;
    return fail(error, SYNCHRO_ERROR_USAGE,
                "unknown back end '%s': expected auto, cpu, opencl or cuda", backend);
}

bool survey_is_promising(void) {
    static const char *const nodes[] = {"/dev/dri",      "/dev/nvidiactl", "/dev/nvmap",
                                        "/dev/kfd",      "/dev/dxg",       "/dev/mali0",
                                        "/dev/kgsl-3d0", "/dev/galcore"};
    static const char *const variables[] = {"OCL_ICD_VENDORS", "OCL_ICD_FILENAMES",
                                            "OPENCL_LAYERS",   "OPENCL_VENDOR_PATH",
                                            "LD_LIBRARY_PATH", "LD_PRELOAD"};
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        if (getenv(variables[i]))
            return true;
    for (size_t i = 0; i < COUNT_OF(nodes); i++)
        if (access(nodes[i], F_OK) == 0)
            return true;
    return false;
}

static bool enumerate(struct survey *survey, size_t which) {
    const struct driver *driver = backends[which].driver;
    size_t room = SURVEY_MOST_DEVICES / SURVEY_DRIVERS;
    struct device_info *infos = calloc(room, sizeof *infos);
    if (!infos)
        return false;
    library_begin_start();
    survey->drivers[which].count = driver->enumerate(infos, room, &survey->drivers[which].why);
    library_end_start();
    for (unsigned i = 0; i < survey->drivers[which].count; i++) {
        infos[i].driver = driver;
        infos[i].ordinal = i;
        snprintf(infos[i].id, sizeof infos[i].id, "%s:%u", driver->name, i);
        survey->entries[survey->count++].info = infos[i];
    }
    free(infos);
    return true;
}

struct survey *survey_take(const char *backend) {
    struct survey *survey = calloc(1, sizeof *survey);
    for (size_t i = 0; survey && i < SURVEY_DRIVERS; i++) {
        survey->drivers[i].name = backends[i].name;
        survey->drivers[i].built = backends[i].driver != NULL;
        if (!backends[i].driver) {
            error_set(&survey->drivers[i].why, SYNCHRO_ERROR_DEVICE,
                      "left out of this build (it needs %s)", backends[i].needs);
        } else if (!is_auto(backend) && strcmp(backend, backends[i].name) != 0) {
            error_set(&survey->drivers[i].why, SYNCHRO_ERROR_DEVICE, "not asked for");
        } else if (!enumerate(survey, i)) {
            free(survey);
            return NULL;
        }
    }
    return survey;
}

static bool matches(const struct survey *survey, size_t position, const char *term) {
    const struct device_info *info = &survey->entries[position].info;
    if (term[strspn(term, "0123456789")] == '\0')
        return strtoull(term, NULL, 10) == position;
    return strcmp(term, info->id) == 0 || strcasestr(info->name, term);
}

static synchro_code choose_term(struct survey *survey, const char *term, synchro_error *error) {
    const struct device_info *unusable = NULL;
    bool found = false;
    for (size_t i = 0; i < survey->count; i++) {
        struct survey_entry *entry = &survey->entries[i];
        if (!matches(survey, i, term))
            continue;
        if (*entry->info.unusable) {
            unusable = &entry->info;
        } else {
            entry->role = ROLE_CHOSEN;
            found = true;
        }
    }
    if (found)
        return SYNCHRO_OK;
    if (unusable)
        return fail(error, SYNCHRO_ERROR_DEVICE, "%s (%s) is unusable: %s", unusable->id,
                    unusable->name, unusable->unusable);
    return fail(error, SYNCHRO_ERROR_DEVICE,
                "no device matches '%s'; `synchro devices` lists them and says what is missing",
                term);
}

static synchro_code choose_listed(struct survey *survey, const char *list, synchro_error *error) {
    for (const char *at = list;; at++) {
        char term[DEVICE_TEXT];
        size_t length = strcspn(at, ",");
        if (length == 0 || length >= sizeof term)
            return fail(error, SYNCHRO_ERROR_USAGE,
                        "device: expected ids such as opencl:0, separated by commas, not '%s'",
                        list);
        snprintf(term, sizeof term, "%.*s", (int)length, at);
        synchro_code code = choose_term(survey, term, error);
        at += length;
        if (code || !*at)
            return code;
    }
}

/* Every GPU. A back end that was asked for and has none makes do with its first other device. */
static bool choose_default(struct survey *survey, bool asked) {
    struct survey_entry *other = NULL;
    bool found = false;
    for (size_t i = 0; i < survey->count; i++) {
        struct survey_entry *entry = &survey->entries[i];
        if (*entry->info.unusable)
            continue;
        if (entry->info.kind == DEVICE_GPU) {
            entry->role = ROLE_CHOSEN;
            found = true;
        } else if (!other) {
            other = entry;
        }
    }
    if (found || !asked || !other)
        return found;
    other->role = ROLE_CHOSEN;
    return true;
}

/* The PCI function is left out: not every driver reports it. One driver lists a card once. */
static bool same_card(const struct device_info *a, const struct device_info *b) {
    bool same_view = a->driver == b->driver && strcmp(a->platform, b->platform) == 0;
    return !same_view && a->pci.known && b->pci.known && a->pci.domain == b->pci.domain &&
           a->pci.bus == b->pci.bus && a->pci.slot == b->pci.slot;
}

static void settle_role(struct survey *survey, size_t position, bool listed) {
    struct survey_entry *entry = &survey->entries[position];
    const char *why = listed ? "not selected" : "not a GPU, so it runs only when asked for";
    if (entry->role == ROLE_UNUSED) {
        snprintf(entry->why, sizeof entry->why, "%s",
                 *entry->info.unusable ? entry->info.unusable : why);
        return;
    }
    for (size_t i = position; i-- > 0;) {
        const struct survey_entry *earlier = &survey->entries[i];
        if (earlier->role != ROLE_UNUSED && same_card(&earlier->info, &entry->info)) {
            char id[sizeof earlier->info.id];
            memcpy(id, earlier->info.id, sizeof id);
            snprintf(entry->why, sizeof entry->why, "the same card as %s", id);
            entry->role = ROLE_STANDBY;
            entry->twin = i;
            return;
        }
    }
}

static synchro_code fail_missing(const struct survey *survey, const char *backend,
                                 synchro_error *error) {
    const char *why = survey->entries[0].info.unusable;
    for (size_t i = 0; i < SURVEY_DRIVERS; i++)
        if (survey->count == 0 && strcmp(backend, survey->drivers[i].name) == 0)
            why = survey->drivers[i].why.message;
    return fail(error, SYNCHRO_ERROR_DEVICE, "the %s back end is not available: %s", backend, why);
}

synchro_code survey_choose(struct survey *survey, const char *backend, const char *selection,
                           synchro_error *error) {
    bool asked = !is_auto(backend) && strcmp(backend, "cpu") != 0;
    if (selection && (survey->count || !asked)) {
        synchro_code code = choose_listed(survey, selection, error);
        if (code)
            return code;
    } else if (!choose_default(survey, asked) && asked) {
        return fail_missing(survey, backend, error);
    }
    for (size_t i = 0; i < survey->count; i++)
        settle_role(survey, i, selection != NULL);
    return SYNCHRO_OK;
}
